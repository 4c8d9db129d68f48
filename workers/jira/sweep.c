/*
 * The sweep lists the ids of all that a sync would see, and compares them with our tasks. A list
 * can be behind or have gaps, so it only picks the suspects: Jira is asked about each one by
 * itself.
 */
#include <stdlib.h>

#include "workers/jira/circles.h"
#include "workers/jira/harvest.h"
#include "workers/jira/runs.h"
#include "workers/jira/sweep.sql.h"
#include "workers/load/recalculate.h"
#include "workers/loop/verdict.h"

enum {
    MOST_PAGES = 20000,
    SUSPECTS_AT_ONCE = 100,
};

struct sweep {
    struct connection_run *run;
    struct jira_client client;
    struct jira_harvest harvest;
    struct buffer *listed; /* of int64_t, sorted */
    size_t unstored, missing, checked;
};

static int compare_ids(const void *left, const void *right)
{
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

static void note_listed(struct sweep *sweep, struct arena *arena, const json_t *issues)
{
    for (size_t i = 0; i < json_array_size(issues); i++) {
        const char *id = jira_read_id(arena, json_object_get(json_array_get(issues, i), "id"));
        int64_t number;
        if (id && integer_parse(id, 0, INT64_MAX, &number))
            buffer_add(sweep->listed, &number, sizeof number);
    }
}

static bool list_issues(struct sweep *sweep)
{
    struct errand *errand = sweep->run->errand;
    struct jira_search search = {.wants_only_ids = true};
    struct jira_circles circles = {0};
    struct jira_page page = {0};
    for (int pages = 1; !page.is_last; pages++) {
        struct arena arena = {0};
        page = jira_search(&sweep->client, &arena, &search);
        bool is_read = page.issues != NULL;
        bool is_endless =
            page.token_was_refused ||
            (is_read && !page.is_last &&
             (pages == MOST_PAGES || jira_goes_in_circles(&circles, errand->arena, page.issues)));
        note_listed(sweep, &arena, page.issues);
        search.token = arena_text(errand->arena, page.next_token);
        search.offset += (int64_t)json_array_size(page.issues);
        arena_release(&arena);
        if (is_endless)
            verdict_fail(errand->job, "Jira's list of issues does not come to an end");
        if (is_endless || !is_read)
            return false;
    }
    if (sweep->listed->size > 0)
        qsort(sweep->listed->data, sweep->listed->size / sizeof(int64_t), sizeof(int64_t),
              compare_ids);
    return true;
}

static bool is_listed(const struct sweep *sweep, const char *id)
{
    int64_t number;
    return sweep->listed->size > 0 && integer_parse(id, 0, INT64_MAX, &number) &&
           bsearch(&number, sweep->listed->data, sweep->listed->size / sizeof number, sizeof number,
                   compare_ids);
}

static void queue_load(struct db_transaction *transaction, void *run)
{
    load_queue_waiting(transaction, ((struct connection_run *)run)->connection.tenant_id);
}

/* To an account whose token has just expired every issue is missing, so that is proved anew. */
static bool store(struct sweep *sweep)
{
    if (sweep->unstored == 0)
        return true;
    sweep->unstored = 0;
    return jira_connect(&sweep->client, sweep->run) &&
           jira_harvest_store(&sweep->harvest, queue_load, sweep->run);
}

static bool check(struct sweep *sweep, const char *id)
{
    struct arena arena = {0};
    const json_t *json;
    struct jira_issue issue;
    bool is_answered = jira_get_issue(&sweep->client, &arena, id, &json);
    if (is_answered && !json) {
        issue = (struct jira_issue){arena_text(&sweep->harvest.arena, id), .news = JIRA_MISSING};
        jira_harvest_add(&sweep->harvest, &issue);
        sweep->missing++;
    } else if (is_answered && jira_harvest_read(&sweep->harvest, json, &issue)) {
        jira_harvest_add(&sweep->harvest, &issue);
    }
    arena_release(&arena);
    sweep->checked++;
    return is_answered && (++sweep->unstored < SUSPECTS_AT_ONCE || store(sweep));
}

/* Looks at the next of our tasks, and moves `after` past them, or to NULL if there are none. */
static bool compare_some(struct sweep *sweep, struct arena *arena, const char **after)
{
    struct connection_run *run = sweep->run;
    const json_t *projects = sweep->client.projects;
    struct db_transaction *transaction = connection_run_begin(run, arena);
    if (!transaction)
        return false;
    const struct db_result *tasks = db_send(
        transaction, sql_list_sweepable_tasks,
        DB_ARGUMENTS({"connection_id", uuid_text(run->connection.id).text}, {"after", *after},
                     {"projects", projects ? json_text(arena, projects) : "[]"}));
    if (!errand_commit(run->errand, transaction))
        return false;

    const char *id = NULL;
    for (size_t i = 0; i < tasks->row_count; i++) {
        struct db_row task = db_row(tasks, i);
        id = db_text(task, "issue_id");
        bool is_suspect = db_boolean(task, "is_deleted")
                              ? is_listed(sweep, id)
                              : db_boolean(task, "is_expected") && !is_listed(sweep, id);
        if (is_suspect && !check(sweep, id))
            return false;
    }
    *after = arena_text(run->errand->arena, id);
    return true;
}

static void work(struct connection_run *run)
{
    struct sweep sweep = {.run = run,
                          .client.waits_out_limits = true,
                          .harvest.client = &sweep.client,
                          .listed = buffer_new(run->errand->arena)};
    bool is_well = jira_connect(&sweep.client, run) && list_issues(&sweep);
    for (const char *after = ""; is_well && after;) {
        struct arena arena = {0};
        is_well = compare_some(&sweep, &arena, &after);
        arena_release(&arena);
    }
    if (is_well && store(&sweep)) {
        json_object_set_new(run->result, "issuesChecked", json_integer((json_int_t)sweep.checked));
        json_object_set_new(run->result, "issuesGone", json_integer((json_int_t)sweep.missing));
    }
    arena_release(&sweep.harvest.arena);
}

void jira_sweep_perform(struct errand *errand)
{
    static const struct connection_task task = {
        CONNECTION_TASK_CHORE, JIRA_TOKEN,   .needs_polling = true,
        .excuse = jira_excuse, .work = work,
    };
    connection_run(errand, &task);
}
