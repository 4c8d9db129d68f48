/* Replaying and purging dead jobs, with their rows. */
#include "common/base/log.h"
#include "common/base/map.h"
#include "common/db/rows.h"
#include "common/jobs/dlq_replay.sql.h"
#include "common/jobs/dlq_walk.h"
#include "common/jobs/events.sql.h"
#include "common/jobs/jobs.h"
#include "common/queue/outbox.h"
#include "common/queue/take.h"

/* Payloads pass through memory on their way to the outbox. */
#define PAYLOADS_AT_ONCE (8 * MIB)

/* Dead jobs of one queue, sorted by what is to be done with them. */
struct replay {
    struct dlq_action *action;
    struct arena *arena;
    struct queue queue;
    struct map *keys; /* the unique keys that those sorted so far will take */

    struct jobs events, with_rows; /* they go through the outbox, as their rows change */
    struct jobs rowless;           /* they move within Redis */
    struct jobs forgotten;         /* their entries go, once Postgres has committed */
};

static void add(struct jobs *jobs, struct job *job)
{
    jobs->items[jobs->count++] = job;
}

static void skip(struct dlq_action *action, const char *why)
{
    action->skipped++;
    action->why_skipped = why;
}

static void start_afresh(struct job *job)
{
    job->failures = 0;
    job->due_us = job->snoozed_since_us = 0;
}

static bool take_unique_key(struct replay *replay, struct job *job, struct db_row row)
{
    if (!db_text(row, "unique_key"))
        return true;
    struct bytes key =
        bytes_of(arena_format(replay->arena, "%s:%s", job->tenant, db_text(row, "unique_key")));
    bool is_free = !db_boolean(row, "key_is_taken") && !map_get(replay->keys, key);
    map_put(replay->keys, key, job);
    return is_free;
}

static void sort_job(struct replay *replay, struct job *job, struct db_row row)
{
    const char *state = db_text(row, "state");
    int number = (int)db_integer(row, "replay");
    /* A queued row with this number is one whose death could not be recorded. */
    if (!text_equal(state, "dead") && !(text_equal(state, "queued") && number == job->replay)) {
        skip(replay->action, "it has been replayed or cancelled since it died");
        add(&replay->forgotten, job);
    } else if (!take_unique_key(replay, job, row)) {
        skip(replay->action, "an unfinished job has its uniqueKey");
    } else {
        job->replay = number + 1;
        job->has_row = true;
        add(&replay->with_rows, job);
        add(&replay->forgotten, job);
    }
}

static void sort_event(struct replay *replay, struct job *job, const char *status)
{
    if (text_equal(status, "dead_letter") || text_equal(status, "permanently_failed"))
        add(&replay->events, job);
    else
        skip(replay->action, "it has been replayed since it died");
    add(&replay->forgotten, job);
}

static void sort_rowless(struct replay *replay, struct job *job)
{
    /* An event makes its row only in its first run, so one that has none keeps that number. */
    bool is_event = text_equal(job->queue, QUEUE_EVENTS) && !jobs_type_is_public(job->type);
    job->replay += !is_event;
    job->has_row = false; /* if it had one, that has expired */
    add(&replay->rowless, job);
}

static struct db_rows *ids_of(struct arena *arena, struct jobs jobs)
{
    struct db_rows *rows = db_rows_new(arena);
    for (size_t i = 0; i < jobs.count; i++) {
        db_put_uuid(rows, "id", jobs.items[i]->id);
        db_put_text(rows, "type", jobs.items[i]->type);
    }
    return rows;
}

static void sort(struct replay *replay, struct db_transaction *transaction, struct jobs jobs)
{
    const struct db_result *rows =
        db_send_rows(transaction, sql_lock_rows_of_dead, ids_of(replay->arena, jobs), NULL);
    db_wait(transaction);
    for (size_t i = 0; i < rows->row_count; i++) {
        struct job *job = jobs.items[i];
        struct db_row row = db_row(rows, i);
        start_afresh(job);
        if (text_equal(job->type, JOB_UNREADABLE))
            skip(replay->action, "it is not a job, and can only be purged");
        else if (job->newer_line)
            skip(replay->action, "it is of a format that only a newer hookfleet can replay");
        else if (db_text(row, "state"))
            sort_job(replay, job, row);
        else if (db_text(row, "status"))
            sort_event(replay, job, db_text(row, "status"));
        else
            sort_rowless(replay, job);
    }
}

/* A payload that is gone may be why the job died. Its row still has the args. */
static bool load_payload(struct replay *replay, struct db_transaction *transaction, struct job *job,
                         struct error *error)
{
    if (queue_load_payload(replay->queue, replay->arena, job, error))
        return true;
    if (error->kind != ERROR_INVALID)
        return false;
    const struct db_result *rows =
        db_query(transaction, sql_read_job_args, DB_ARGUMENTS({"id", uuid_text(job->id).text}));
    const char *args = db_text(db_row(rows, 0), "args");
    job->args = args ? json_parse(replay->arena, bytes_of(args), error) : NULL;
    return true;
}

/* The outbox gets whole jobs. The entries keep the ids of their payloads, to delete those. */
static bool requeue_jobs(struct replay *replay, struct db_transaction *transaction,
                         struct error *error)
{
    struct jobs jobs = replay->with_rows;
    struct job **whole = ARENA_ARRAY(replay->arena, struct job *, jobs.count);
    for (size_t i = 0; i < jobs.count; i++) {
        struct job *job = whole[i] = ARENA_NEW(replay->arena, struct job);
        *job = *jobs.items[i];
        if (job->payload_id && !load_payload(replay, transaction, job, error))
            return false;
        job->payload_id = NULL;
    }
    db_send_rows(transaction, sql_requeue_jobs, ids_of(replay->arena, jobs), NULL);
    outbox_add(transaction, replay->queue.name, whole, jobs.count);
    return true;
}

static bool replay_jobs(struct dlq_action *action, struct arena *arena, struct jobs jobs,
                        struct error *error)
{
    struct queue queue = {action->redis, jobs.items[0]->queue};
    struct replay replay = {action, arena, queue, map_new(arena)};
    struct jobs *lists[] = {&replay.events, &replay.with_rows, &replay.rowless, &replay.forgotten};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        lists[i]->items = ARENA_ARRAY(arena, struct job *, jobs.count);

    struct db_transaction *transaction = db_begin(action->pool, arena);
    sort(&replay, transaction, jobs);
    db_send_rows(transaction,
                 arena_format(arena, "WITH chosen AS (%s), %s", sql_choose_dead_events,
                              sql_replay_chosen_events),
                 ids_of(arena, replay.events), NULL);
    if (!requeue_jobs(&replay, transaction, error) || !db_commit(transaction, error))
        return false;
    size_t in_outbox = replay.events.count + replay.with_rows.count;
    action->done += in_outbox;

    bool has_entries = jobs.items[0]->entry_id != NULL;
    if (has_entries && (!queue_forget_dead(queue, replay.forgotten.items, replay.forgotten.count,
                                           &(size_t){0}, error) ||
                        !queue_revive_dead(queue, replay.rowless.items, replay.rowless.count,
                                           &action->done, error)))
        return false;
    /* Should this fail, a worker's sweep finds the rows. */
    if (in_outbox > 0 && !outbox_sweep(action->pool, action->redis, &(bool){false}, error))
        log_debug("left replayed jobs in the outbox", "error", error->message);
    return true;
}

static bool replay_page(struct dlq_action *action, struct arena *arena, struct dead_page page,
                        struct error *error)
{
    (void)arena;
    bool replayed = true;
    for (size_t first = 0, end = 0; replayed && first < page.count; first = end) {
        for (size_t size = 0; end < page.count && size < PAYLOADS_AT_ONCE; end++)
            size += page.jobs[end]->payload_size;
        struct arena scratch = {0};
        replayed =
            replay_jobs(action, &scratch, (struct jobs){page.jobs + first, end - first}, error);
        arena_release(&scratch);
    }
    return replayed;
}

bool dlq_replay(struct dlq_action *action, struct arena *arena, struct error *error)
{
    return dlq_walk(action, arena, replay_page, error);
}

bool dlq_replay_job(struct dlq_action *action, struct arena *arena, const char *id,
                    struct error *error)
{
    struct db_transaction *transaction = db_begin(action->pool, arena);
    struct db_row row =
        db_row(db_send(transaction, sql_read_dead_job, DB_ARGUMENTS({"id", id})), 0);
    if (!db_commit(transaction, error))
        return false;
    if (!db_text(row, "line")) {
        skip(action, "it is not dead");
        return true;
    }

    /* Its entry is the better source, as it has the limits that the row lacks. */
    struct queue queue = {action->redis, db_text(row, "queue")};
    struct dead_filter filter = {.ids = json_keep(arena, json_pack("[s]", id))};
    struct dead_page page;
    if (!queue_read_dead(queue, arena, &filter, (struct dead_range){0}, &page, error))
        return false;
    if (page.count > 0)
        return replay_page(action, arena, page, error);

    struct job *job = ARENA_NEW(arena, struct job);
    if (!job_parse(arena, bytes_of(db_text(row, "line")), job, error))
        return false;
    job->queue = queue.name;
    return replay_page(action, arena, (struct dead_page){&job, 1}, error);
}

static bool purge_page(struct dlq_action *action, struct arena *arena, struct dead_page page,
                       struct error *error)
{
    struct db_transaction *transaction = db_begin(action->pool, arena);
    db_send_rows(transaction, sql_fail_events_for_good,
                 ids_of(arena, (struct jobs){page.jobs, page.count}), NULL);
    return db_commit(transaction, error) &&
           queue_forget_dead((struct queue){action->redis, page.jobs[0]->queue}, page.jobs,
                             page.count, &action->done, error);
}

bool dlq_purge(struct dlq_action *action, struct arena *arena, struct error *error)
{
    return dlq_walk(action, arena, purge_page, error);
}
