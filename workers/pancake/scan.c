#include "workers/pancake/scan.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/map.h"
#include "common/db/rows.h"
#include "common/queue/outbox.h"
#include "workers/loop/verdict.h"
#include "workers/pancake/client.h"
#include "workers/pancake/record.h"
#include "workers/pancake/scan.sql.h"
#include "workers/pancake/sources.h"
#include "workers/pancake/state.h"

#define MOST_PAGES 100000

/* What is saved with each page. */
struct progress {
    int64_t from_us, to_us, began_us;
    int64_t pages, seen, found, unreadable;
    const char *cursor;
};

struct scan {
    struct connection_run *run;
    const struct scan_plan *plan;
    const char *connection_id, *tenant_id;
    struct progress progress;
    struct buffer *cursor; /* holds progress.cursor between pages */
    struct map *met;       /* the digest of each cursor and page so far */
    const json_t *tags;
    bool tags_are_fresh;
};

struct page {
    struct arena arena;
    struct progress progress; /* once this page is committed */
    struct pancake_record *records;
    size_t count;
};

static const char *write_progress(struct arena *arena, const struct job *job,
                                  const struct progress *at)
{
    json_t *saved =
        json_pack("{ss si sI sI sI sI sI sI sI ss}", "jobId", uuid_text(job->id).text, "replay",
                  job->replay, "fromUs", (json_int_t)at->from_us, "toUs", (json_int_t)at->to_us,
                  "beganUs", (json_int_t)at->began_us, "pages", (json_int_t)at->pages, "seen",
                  (json_int_t)at->seen, "found", (json_int_t)at->found, "unreadable",
                  (json_int_t)at->unreadable, "cursor", at->cursor);
    return json_text(arena, json_keep(arena, must(saved)));
}

static const json_t *read_json(struct arena *arena, const char *text)
{
    return text ? json_parse(arena, bytes_of(text), &(struct error){0}) : NULL;
}

static bool load(struct scan *scan)
{
    struct connection_run *run = scan->run;
    const struct job *job = run->errand->job;
    struct arena *arena = run->errand->arena;
    struct db_transaction *transaction = connection_run_begin(run, arena);
    if (!transaction)
        return false;
    const struct db_result *state =
        pancake_state_send(transaction, &run->connection, sql_read_scan, NULL);
    if (!errand_commit(run->errand, transaction))
        return false;

    scan->tags = read_json(arena, db_text(db_row(state, 0), "tags"));
    const json_t *saved = read_json(arena, db_text(db_row(state, 0), "scan"));
    /* A last attempt starts afresh, in case it is the cursor that has gone bad. */
    bool is_last_attempt = job->failures > 0 && job->failures + 1 >= job_max_attempts(job);
    if (text_equal(json_get_text(saved, "jobId"), uuid_text(job->id).text) &&
        json_get_integer(saved, "replay") == job->replay && !is_last_attempt)
        scan->progress = (struct progress){
            .from_us = json_get_integer(saved, "fromUs"),
            .to_us = json_get_integer(saved, "toUs"),
            .began_us = json_get_integer(saved, "beganUs"),
            .pages = json_get_integer(saved, "pages"),
            .seen = json_get_integer(saved, "seen"),
            .found = json_get_integer(saved, "found"),
            .unreadable = json_get_integer(saved, "unreadable"),
            .cursor = json_get_text(saved, "cursor"),
        };
    return true;
}

static bool is_repeat(struct scan *scan, const char *text)
{
    struct digest digest = crypto_sha256(bytes_of(text));
    if (map_get(scan->met, BYTES_IN(digest)))
        return true;
    map_put(scan->met, BYTES_IN(digest), scan);
    return false;
}

/* Why following the page's cursor might never end, or NULL. */
static const char *find_loop(struct scan *scan, struct page *page, const json_t *items)
{
    if (!page->progress.cursor)
        return NULL;
    if (is_repeat(scan, page->progress.cursor))
        return "Pancake repeated a cursor";
    if (is_repeat(scan, json_text(&page->arena, items)))
        return "Pancake repeated a page";
    return page->progress.pages >= MOST_PAGES ? "Pancake has over 100,000 pages for the window"
                                              : NULL;
}

/* The stored names will do, until a record has a tag that is not among them. */
static bool name_tags(struct scan *scan, struct arena *arena, json_t *fields)
{
    if (!pancake_record_lacks_tag_names(fields) ||
        pancake_record_name_tags(arena, fields, scan->tags) || scan->tags_are_fresh)
        return true;
    scan->tags = pancake_sync_tags(scan->run);
    scan->tags_are_fresh = true;
    pancake_record_name_tags(arena, fields, scan->tags);
    return scan->tags != NULL;
}

static bool read_records(struct scan *scan, struct page *page, const json_t *items)
{
    struct pancake_window window = {page->progress.from_us, page->progress.to_us,
                                    pancake_zone(&scan->run->connection)};
    page->records = ARENA_ARRAY(&page->arena, struct pancake_record, json_array_size(items));
    for (size_t i = 0; i < json_array_size(items); i++) {
        struct pancake_record record =
            pancake_record_read(&page->arena, json_array_get(items, i), &window);
        page->progress.unreadable += record.kind == PANCAKE_RECORD_UNREADABLE;
        if (record.kind != PANCAKE_RECORD_WANTED)
            continue;
        if (!name_tags(scan, &page->arena, record.fields))
            return false;
        page->records[page->count++] = record;
        page->progress.seen++;
    }
    return true;
}

static void put_record(struct db_rows *rows, const struct pancake_record *record)
{
    db_put_text(rows, "record_id", record->id);
    db_put_time(rows, "modified_on", record->modified_us);
}

static struct job *make_event(const struct scan *scan, struct arena *arena,
                              const struct pancake_record *record)
{
    /* This also keeps it from being a duplicate of a webhook that was never applied. */
    json_object_set_new(record->fields, "hookfleet_origin", json_string(scan->plan->origin));
    struct job *job = ARENA_NEW(arena, struct job);
    *job = (struct job){
        .id = uuid_new(),
        .type = arena_format(arena, "pancake.%s", scan->plan->origin),
        .tenant = scan->run->connection.tenant,
        .created_us = clock_now_us(),
        .args = json_keep(arena, json_pack("{ss ss}", "connectionId", scan->connection_id,
                                           "tenantId", scan->tenant_id)),
        .body = bytes_of(json_text(arena, record->fields)),
    };
    return job;
}

static void queue_new_records(const struct scan *scan, struct page *page,
                              struct db_transaction *transaction)
{
    const struct scan_plan *plan = scan->plan;
    const struct db_argument *arguments = DB_ARGUMENTS(
        {"id", scan->connection_id}, {"tenant_id", scan->tenant_id}, {"origin", plan->origin},
        {"wants_switched_off", plan->wants_switched_off ? "true" : "false"});
    struct db_rows *fetched = db_rows_new(&page->arena), *found = db_rows_new(&page->arena);
    for (size_t i = 0; i < page->count; i++)
        put_record(fetched, &page->records[i]);
    const struct db_result *news =
        db_send_rows(transaction, sql_find_new_records, fetched, arguments);
    db_wait(transaction);

    struct job **jobs = ARENA_ARRAY(&page->arena, struct job *, news->row_count);
    for (size_t i = 0; i < news->row_count; i++) {
        const struct pancake_record *record = &page->records[db_integer(db_row(news, i), "index")];
        put_record(found, record);
        jobs[i] = make_event(scan, &page->arena, record);
    }
    outbox_add(transaction, QUEUE_EVENTS, jobs, news->row_count);
    db_send_rows(transaction, sql_note_recovered, found, arguments);
    if (plan->found_sql)
        db_send_rows(transaction, plan->found_sql, found, arguments);
    page->progress.found += (int64_t)news->row_count;
}

static bool store_page(struct scan *scan, struct page *page, bool is_broken)
{
    struct connection_run *run = scan->run;
    struct db_transaction *transaction = connection_run_begin(run, &page->arena);
    if (!transaction)
        return false;
    queue_new_records(scan, page, transaction);
    const char *saved = page->progress.cursor && !is_broken
                            ? write_progress(&page->arena, run->errand->job, &page->progress)
                            : NULL;
    pancake_state_send(transaction, &run->connection, sql_save_scan, DB_ARGUMENTS({"scan", saved}));
    if (!page->progress.cursor && scan->plan->finish_sql)
        pancake_state_send(transaction, &run->connection, scan->plan->finish_sql,
                           DB_ARGUMENTS({"began_at", clock_text(page->progress.began_us).text}));
    if (!errand_commit(run->errand, transaction))
        return false;

    scan->progress = page->progress;
    scan->cursor->size = 0;
    buffer_add_text(scan->cursor, page->progress.cursor ? page->progress.cursor : "");
    scan->progress.cursor = page->progress.cursor ? buffer_text(scan->cursor) : NULL;
    return true;
}

/* Returns whether there is another to take. */
static bool take_page(struct scan *scan, struct page *page)
{
    struct progress *at = &page->progress;
    struct pancake_reply reply =
        pancake_get_leads(scan->run, &page->arena, at->from_us, at->to_us, at->cursor);
    if (!reply.items)
        return false;
    at->cursor = json_array_size(reply.items) > 0 ? reply.cursor : NULL;
    at->pages++;
    const char *loop = find_loop(scan, page, reply.items);
    if (!read_records(scan, page, reply.items) || !store_page(scan, page, loop != NULL))
        return false;
    if (loop)
        pancake_distrust(scan->run, loop);
    return at->cursor && !loop;
}

static void report(const struct scan *scan)
{
    const struct progress *at = &scan->progress;
    json_object_update_new(scan->run->result,
                           json_pack("{ss sI sI sI}", "from", clock_text(at->from_us).text, "seen",
                                     (json_int_t)at->seen, "issuesProcessed", (json_int_t)at->found,
                                     "unreadable", (json_int_t)at->unreadable));
    if (at->unreadable > 0)
        json_object_update_new(scan->run->result, json_pack("{ss ss}", "status", "partial", "error",
                                                            "some records have no id"));
}

void pancake_scan(struct connection_run *run, const struct scan_plan *plan)
{
    struct arena *arena = run->errand->arena;
    struct scan scan = {
        .run = run,
        .plan = plan,
        .connection_id = arena_text(arena, uuid_text(run->connection.id).text),
        .tenant_id = arena_text(arena, uuid_text(run->connection.tenant_id).text),
        .progress = {plan->from_us, plan->to_us, clock_now_us()},
        .cursor = buffer_new(arena),
        .met = map_new(arena),
    };
    for (bool more = load(&scan); more;) {
        struct page page = {.progress = scan.progress};
        more = take_page(&scan, &page);
        arena_release(&page.arena);
    }
    report(&scan);
}
