/*
 * A scan reads every issue updated since the cursor, less an overlap, oldest first. Where it has
 * got to is stored with the issues themselves, so whichever run comes next goes on from there.
 */
#include "common/queue/outbox.h"
#include "common/settings.h"
#include "workers/jira/circles.h"
#include "workers/jira/harvest.h"
#include "workers/jira/offsets.h"
#include "workers/jira/runs.h"
#include "workers/jira/sync.sql.h"
#include "workers/jira/task.h"
#include "workers/load/recalculate.h"
#include "workers/loop/verdict.h"

struct scan {
    int64_t since_us;
    struct buffer token; /* empty at the start */
    struct jira_offsets offsets;
    int64_t processed, failed;
    struct jira_circles circles; /* not stored */
};

struct sync {
    struct connection_run *run;
    struct jira_client client;
    struct jira_harvest harvest;
    const char *scope; /* the settings that the cursor is good for */
    int64_t cursor_us; /* the latest `updated` that has been read */
    struct scan scan;
    bool has_begun_anew;
    enum {
        SYNC_GOES_ON,
        SYNC_FINISHED,
        SYNC_HANDED_ON, /* to a follow-up job */
        SYNC_BROKEN_OFF,
    } state;
};

static void begin_scan(struct sync *sync)
{
    buffer_free(&sync->scan.token);
    sync->scan = (struct scan){.since_us = sync->cursor_us - JIRA_SEARCH_LAG_US};
}

static void read_scan(struct scan *scan, const json_t *stored)
{
    *scan = (struct scan){
        .since_us = json_get_integer(stored, "since"),
        .offsets = {json_get_integer(stored, "offset"),
                    {json_get_integer(stored, "lastId"), json_get_integer(stored, "lastUpdated")},
                    json_get_integer(stored, "readAfter")},
        .processed = json_get_integer(stored, "processed"),
        .failed = json_get_integer(stored, "failed"),
    };
    if (json_get_text(stored, "token"))
        buffer_add_text(&scan->token, json_get_text(stored, "token"));
}

static const char *write_scan(struct arena *arena, const struct scan *scan)
{
    const struct jira_offsets *offsets = &scan->offsets;
    json_t *json = json_pack(
        "{sI ss sI sI sI sI sI sI}", "since", (json_int_t)scan->since_us, "token",
        buffer_text(&scan->token), "offset", (json_int_t)offsets->offset, "lastId",
        (json_int_t)offsets->last_read.id, "lastUpdated", (json_int_t)offsets->last_read.updated_us,
        "readAfter", (json_int_t)offsets->read_after, "processed", (json_int_t)scan->processed,
        "failed", (json_int_t)scan->failed);
    return json_text(arena, json_keep(arena, json));
}

static bool load(struct sync *sync)
{
    struct connection_run *run = sync->run;
    struct arena *arena = run->errand->arena;
    json_t *scope = json_pack("[s b O? s?]", run->connection.site, sync->client.is_cloud,
                              sync->client.projects, sync->client.start_field);
    sync->scope = json_text(arena, json_keep(arena, scope));

    struct db_transaction *transaction = connection_run_begin(run, arena);
    if (!transaction)
        return false;
    const struct db_result *found =
        db_send(transaction, sql_read_jira_sync,
                DB_ARGUMENTS({"connection_id", uuid_text(run->connection.id).text},
                             {"scope", sync->scope}));
    if (!errand_commit(run->errand, transaction))
        return false;
    const char *scan = db_text(db_row(found, 0), "scan");
    sync->cursor_us = db_integer(db_row(found, 0), "cursor_us");
    if (scan)
        read_scan(&sync->scan, json_parse(arena, bytes_of(scan), &(struct error){0}));
    else
        begin_scan(sync);
    return true;
}

/* In this job's own lane, so that it starts the moment that this one ends. */
static void queue_follow_up(const struct sync *sync, struct db_transaction *transaction)
{
    const struct job *job = sync->run->errand->job;
    json_t *args = json_pack("{ss}", "connectionId", uuid_text(sync->run->connection.id).text);
    struct job next = {.id = uuid_new(),
                       .type = JIRA_SYNC_JOB,
                       .tenant = job->tenant,
                       .lane = job->lane,
                       .lane_window = job->lane_window,
                       .ordered = job->ordered,
                       .created_us = clock_now_us(),
                       .args = json_keep(transaction->arena, args)};
    outbox_add(transaction, QUEUE_SYNC, (struct job *[]){&next}, 1);
}

static void save(struct db_transaction *transaction, void *context)
{
    const struct sync *sync = context;
    const struct connection *connection = &sync->run->connection;
    const char *scan =
        sync->state == SYNC_FINISHED ? NULL : write_scan(transaction->arena, &sync->scan);
    db_send(transaction, sql_save_jira_sync,
            DB_ARGUMENTS({"connection_id", uuid_text(connection->id).text},
                         {"tenant_id", uuid_text(connection->tenant_id).text},
                         {"scope", sync->scope}, {"cursor", clock_text(sync->cursor_us).text},
                         {"scan", scan}));
    if (sync->state == SYNC_HANDED_ON)
        queue_follow_up(sync, transaction);
    else if (sync->state != SYNC_GOES_ON)
        load_queue_waiting(transaction, connection->tenant_id);
}

/* Returns false if the page is to be dropped, and an earlier one read. */
static bool take_issues(struct sync *sync, struct arena *arena, const json_t *page)
{
    size_t count = json_array_size(page), first_new = 0;
    struct jira_issue *issues = ARENA_ARRAY(arena, struct jira_issue, count);
    struct jira_place *places = ARENA_ARRAY(arena, struct jira_place, count);
    bool *is_readable = ARENA_ARRAY(arena, bool, count);
    for (size_t i = 0; i < count; i++) {
        is_readable[i] = jira_harvest_read(&sync->harvest, json_array_get(page, i), &issues[i]);
        places[i].updated_us = issues[i].version.updated_us;
        if (!issues[i].id || !integer_parse(issues[i].id, 1, INT64_MAX, &places[i].id))
            places[i].id = 0;
    }
    if (!sync->client.is_cloud &&
        !jira_offsets_turn(&sync->scan.offsets, places, count, &first_new))
        return false;

    for (size_t i = first_new; i < count; i++) {
        if (!is_readable[i]) {
            jira_harvest_reject(&sync->harvest, json_array_get(page, i));
            sync->scan.failed++;
            continue;
        }
        jira_harvest_add(&sync->harvest, &issues[i]);
        sync->scan.processed++;
        /* One issue that is dated in the future must not hide all that change until then. */
        struct jira_version version = issues[i].version;
        sync->cursor_us = MAX(sync->cursor_us, MIN(version.updated_us, version.sent_us));
    }
    return true;
}

static void turn_page(struct sync *sync, struct arena *arena)
{
    struct scan *scan = &sync->scan;
    struct jira_search search = {.since_us = scan->since_us,
                                 .token = scan->token.size ? buffer_text(&scan->token) : NULL,
                                 .offset = scan->offsets.offset};
    struct jira_page page = jira_search(&sync->client, arena, &search);
    if (page.token_was_refused) {
        begin_scan(sync);
        if (sync->has_begun_anew) {
            verdict_fail(sync->run->errand->job, "Jira refused its own page token");
            sync->state = SYNC_BROKEN_OFF;
        }
        sync->has_begun_anew = true;
    } else if (!page.issues) {
        sync->state = SYNC_BROKEN_OFF;
    } else if (sync->client.is_cloud &&
               jira_goes_in_circles(&scan->circles, sync->run->errand->arena, page.issues)) {
        begin_scan(sync);
        verdict_fail(sync->run->errand->job, "Jira's search repeats its pages");
        sync->state = SYNC_BROKEN_OFF;
    } else if (take_issues(sync, arena, page.issues)) {
        /* A job that gets somewhere between two 429s has not been kept waiting. */
        sync->run->errand->job->snoozed_since_us = 0;
        buffer_free(&scan->token);
        buffer_add_text(&scan->token, page.next_token ? page.next_token : "");
        sync->state = page.is_last ? SYNC_FINISHED : SYNC_GOES_ON;
    }
}

static void report(const struct sync *sync)
{
    json_t *result = sync->run->result;
    json_object_set_new(result, "issuesProcessed", json_integer(sync->scan.processed));
    json_object_set_new(result, "issuesFailed", json_integer(sync->scan.failed));
    json_object_set_new(result, "continues", json_boolean(sync->state == SYNC_HANDED_ON));
    if (sync->scan.failed == 0)
        return;
    json_object_set_new(result, "status", json_string("partial"));
    json_object_set_new(result, "error",
                        json_string("some issues could not be read; each is a dead_letter event"));
}

static void work(struct connection_run *run)
{
    struct sync sync = {.run = run, .harvest.client = &sync.client};
    if (!jira_connect(&sync.client, run) || !load(&sync))
        return;
    for (int pages = 1; sync.state == SYNC_GOES_ON; pages++) {
        struct arena arena = {0};
        turn_page(&sync, &arena);
        arena_release(&arena);
        if (sync.state == SYNC_GOES_ON && pages >= settings.jira_pages)
            sync.state = SYNC_HANDED_ON;
        if (sync.state == SYNC_GOES_ON && !jira_harvest_is_full(&sync.harvest))
            continue;
        if (!jira_harvest_store(&sync.harvest, save, &sync))
            break;
        report(&sync);
    }
    buffer_free(&sync.scan.token);
}

void jira_sync_perform(struct errand *errand)
{
    static const struct connection_task task = {
        CONNECTION_TASK_SYNC,  JIRA_TOKEN,   .needs_polling = true, .ticks_often = true,
        .excuse = jira_excuse, .work = work,
    };
    connection_run(errand, &task);
}
