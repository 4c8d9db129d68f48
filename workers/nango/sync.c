#include "workers/nango/sync.h"

#include "common/db/rows.h"
#include "common/queue/topics.h"
#include "common/records/read.h"
#include "common/records/views.sql.h"
#include "workers/connections/run.h"
#include "workers/loop/verdict.h"
#include "workers/nango/bond.h"
#include "workers/nango/client.h"
#include "workers/nango/records.h"
#include "workers/nango/sync.sql.h"

/* Where a model stands. Its texts are in the arena of the transaction that read it. */
struct position {
    const char *provider_key, *nango_id;
    const char *type_id; /* NULL if the model is no longer mapped */
    const char *fields;
    const char *basis, *cursor;
    const char *tally; /* of this job's earlier pages, or NULL */
};

struct reading {
    struct connection_run *run;
    const char *model;
    struct position position;
    int limit;

    /* A cursor from a while ago, renewed ever more rarely, so that any loop comes back to it. */
    const char *landmark;
    size_t pages;
};

/* Adds `more` to `tally`. Both are objects of counts, by their names in a sync's result. */
static json_t *add_counts(json_t *tally, json_t *more)
{
    const char *name;
    json_t *count;
    json_object_foreach (more, name, count)
        json_object_set_new(
            tally, name, json_integer(json_get_integer(tally, name) + json_integer_value(count)));
    return tally;
}

static json_t *read_tally(struct arena *arena, const struct position *position)
{
    return json_parse(arena, bytes_of(position->tally ? position->tally : "{}"),
                      &(struct error){0});
}

/* Until the transaction ends, no change can alter the fields that this returns. */
static struct position read_position(const struct reading *reading,
                                     struct db_transaction *transaction)
{
    const struct connection *connection = &reading->run->connection;
    db_send(transaction, sql_hold_record_types,
            DB_ARGUMENTS({"tenant_id", uuid_text(connection->tenant_id).text}));
    struct db_row row = db_row(
        db_query(transaction, sql_read_position,
                 DB_ARGUMENTS({"id", uuid_text(connection->id).text}, {"model", reading->model},
                              {"job_id", uuid_text(reading->run->errand->job->id).text})),
        0);
    return (struct position){db_text(row, "nango_provider_key"),
                             db_text(row, "nango_id"),
                             db_text(row, "type_id"),
                             db_text(row, "fields"),
                             db_text(row, "basis"),
                             db_text(row, "cursor"),
                             db_text(row, "tally")};
}

/* Returns how many were created, updated and deleted. */
static json_t *publish(struct db_transaction *transaction, struct uuid tenant_id,
                       const struct db_result *stored, const struct db_result *deleted)
{
    db_wait(transaction);
    size_t total = stored->row_count + deleted->row_count;
    struct publication *news = ARENA_ARRAY(transaction->arena, struct publication, total);
    json_int_t created = 0;
    for (size_t i = 0; i < stored->row_count; i++) {
        bool is_new = db_boolean(db_row(stored, i), "is_new");
        created += is_new;
        news[i] = (struct publication){tenant_id, is_new ? "entity.created" : "entity.updated",
                                       db_uuid(db_row(stored, i), "id")};
    }
    for (size_t i = 0; i < deleted->row_count; i++)
        news[stored->row_count + i] =
            (struct publication){tenant_id, "entity.deleted", db_uuid(db_row(deleted, i), "id")};
    topics_publish(transaction, sql_entity_view, news, total);
    return json_keep(transaction->arena, json_pack("{sI sI sI}", "created", created, "updated",
                                                   (json_int_t)stored->row_count - created,
                                                   "deleted", (json_int_t)deleted->row_count));
}

static void store_cursor(const struct reading *reading, struct db_transaction *transaction,
                         json_t *page_tally)
{
    struct arena *arena = transaction->arena;
    const struct connection *connection = &reading->run->connection;
    const struct position *position = &reading->position;
    db_send(transaction, sql_store_cursor,
            DB_ARGUMENTS(
                {"id", uuid_text(connection->id).text},
                {"tenant_id", uuid_text(connection->tenant_id).text}, {"model", reading->model},
                {"basis", position->basis}, {"cursor", position->cursor},
                {"job_id", uuid_text(reading->run->errand->job->id).text},
                {"tally", json_text(arena, add_counts(read_tally(arena, position), page_tally))}));
}

/* Returns the page's counts. */
static json_t *persist(const struct reading *reading, struct db_transaction *transaction,
                       struct record_effects effects)
{
    struct arena *arena = transaction->arena;
    struct db_rows *kept = db_rows_new(arena), *gone = db_rows_new(arena);
    struct db_rows *fitting = db_rows_new(arena), *misfits = db_rows_new(arena);
    for (const struct record_effect *each = effects.items; each < effects.items + effects.count;
         each++) {
        db_put_text(each->misfit ? misfits : fitting, "external_id", each->external_id);
        if (each->misfit)
            db_put_text(misfits, "reason", each->misfit);
        if (each->deletes)
            db_put_text(gone, "external_id", each->external_id);
        if (!each->attributes)
            continue;
        db_put_uuid(kept, "entity_id", uuid_new());
        db_put_text(kept, "external_id", each->external_id);
        db_put_json(kept, "synced", json_text(arena, each->attributes));
    }

    const struct connection *connection = &reading->run->connection;
    const struct position *position = &reading->position;
    struct uuid_text id = uuid_text(connection->id), tenant_id = uuid_text(connection->tenant_id);
    const struct db_argument *source = DB_ARGUMENTS(
        {"id", id.text}, {"tenant_id", tenant_id.text}, {"integration", connection->integration},
        {"model", reading->model}, {"type_id", position->type_id});
    const struct db_result *stored = db_send_rows(transaction, sql_store_entities, kept, source);
    const struct db_result *deleted = db_send_rows(transaction, sql_delete_entities, gone, source);
    db_send_rows(transaction, sql_forget_rejections, fitting, source);
    db_send_rows(transaction, sql_store_rejections, misfits, source);
    json_t *tally = publish(transaction, connection->tenant_id, stored, deleted);
    json_object_update_new(tally,
                           json_pack("{sI sI}", "issuesProcessed", (json_int_t)effects.accepted,
                                     "rejected", (json_int_t)effects.rejected));
    if (position->cursor)
        store_cursor(reading, transaction, tally);
    return tally;
}

static bool goes_in_circles(struct reading *reading, const struct nango_page *page)
{
    if (page->is_last)
        return false;
    if (text_equal(page->cursor, reading->position.cursor) ||
        text_equal(page->cursor, reading->landmark))
        return true;
    reading->pages++;
    if ((reading->pages & (reading->pages - 1)) == 0)
        reading->landmark = arena_text(reading->run->errand->arena, page->cursor);
    return false;
}

/* Stores the next page, and returns whether there are more. The new position is in `arena`. */
static bool read_page(struct reading *reading, struct arena *arena)
{
    struct connection_run *run = reading->run;
    struct position from = reading->position;
    struct nango nango = {run->errand, arena, from.provider_key};
    struct nango_page page;
    if (!nango_list_records(&nango, from.nango_id, reading->model, from.cursor, &reading->limit,
                            &page))
        return false;
    if (goes_in_circles(reading, &page)) {
        verdict_fail(run->errand->job, "Nango's pages of records repeat a cursor");
        return false;
    }

    struct db_transaction *transaction = connection_run_begin(run, arena);
    if (!transaction)
        return false;
    reading->position = read_position(reading, transaction);
    if (!text_equal(reading->position.basis, from.basis)) {
        reading->landmark = NULL;
        return errand_commit(run->errand, transaction) && reading->position.type_id;
    }
    reading->position.cursor = page.cursor ? page.cursor : reading->position.cursor;
    struct record_effects effects =
        records_decide(arena, fields_parse(arena, reading->position.fields), page.records);
    json_t *tally = persist(reading, transaction, effects);
    if (!errand_commit(run->errand, transaction))
        return false;
    add_counts(run->result, tally);
    return !page.is_last;
}

static void read_model(struct connection_run *run, const char *model)
{
    /* Each page needs the position that the one before left, so two arenas take turns. */
    struct arena arenas[2] = {0};
    struct reading reading = {run, model};
    struct db_transaction *transaction = connection_run_begin(run, &arenas[0]);
    if (transaction)
        reading.position = read_position(&reading, transaction);
    bool more = transaction && errand_commit(run->errand, transaction) && reading.position.type_id;
    if (more)
        add_counts(run->result, read_tally(&arenas[0], &reading.position));
    for (int turn = 1; more; turn = !turn) {
        more = read_page(&reading, &arenas[turn]);
        arena_release(&arenas[!turn]);
    }
    arena_release(&arenas[0]);
    arena_release(&arenas[1]);
}

static void report_rejections(struct connection_run *run)
{
    struct arena *arena = run->errand->arena;
    struct db_transaction *transaction = db_begin(run->errand->pool, arena);
    const char *news = arena_format(
        arena, "sent records that do not fit their type: %s. Its rejected-records say why",
        json_text(arena, json_object_get(run->result, "rejected")));
    nango_notify(transaction, &run->connection, "connection.records_rejected", news);
    if (errand_commit(run->errand, transaction))
        json_object_set_new(run->result, "status", json_string("partial"));
}

/* A model that fails does not keep the others waiting. The first failure is the job's. */
static void read_models(struct connection_run *run)
{
    json_object_update_new(run->result, json_pack("{si si si si}", "created", 0, "updated", 0,
                                                  "deleted", 0, "rejected", 0));
    struct job *job = run->errand->job;
    const struct job before = *job;
    struct job outcome = before;
    const char *model, *only = json_get_text(job->args, "model");
    json_t *key;
    json_object_foreach (json_object_get(run->connection.config, "models"), model, key) {
        if (only && !text_equal(model, only))
            continue;
        read_model(run, model);
        if (outcome.verdict == JOB_SUCCEEDED)
            outcome = *job;
        if (job->verdict == JOB_SNOOZE)
            break;
        *job = before;
    }
    *job = outcome;
    bool comes_back = job->verdict == JOB_SNOOZE || job->verdict == JOB_RETRY;
    if (!comes_back && json_get_integer(run->result, "rejected") > 0)
        report_rejections(run);
}

static const char *excuse(struct connection_run *run, struct db_transaction *transaction)
{
    return nango_bond_read(transaction, &run->connection).nango_id
               ? NULL
               : "nobody has completed the connection's authorization";
}

void nango_sync_perform(struct errand *errand)
{
    static const struct connection_task task = {CONNECTION_TASK_SYNC, .ticks_often = true,
                                                .excuse = excuse, .work = read_models};
    connection_run(errand, &task);
}
