#include "workers/tasks/deadlines.h"

#include "common/settings.h"
#include "workers/loop/verdict.h"
#include "workers/notifications.h"
#include "workers/tasks/deadlines.sql.h"

enum {
    BATCH = 500
};

static struct notification describe(struct arena *arena, struct db_row task)
{
    bool has_passed = db_boolean(task, "has_passed");
    return (struct notification){
        .tenant_id = db_uuid(task, "tenant_id"),
        .recipient_id = db_uuid(task, "recipient_id"),
        .subject_id = db_uuid(task, "id"),
        .topic = has_passed ? "task.sla_passed" : "task.sla_nearing",
        .message = arena_format(arena, "A task %s its deadline: %s",
                                has_passed ? "has passed" : "is nearing", db_text(task, "title")),
    };
}

/* The marks and the notifications share a transaction, so each is raised exactly once. */
static bool notify_batch(struct db_pool *pool, size_t *count, struct error *error)
{
    struct arena arena = {0};
    struct db_transaction *transaction = db_begin(pool, &arena);
    const struct db_result *due = db_query(
        transaction, sql_take_due_tasks,
        DB_ARGUMENTS({"warning_minutes", arena_format(&arena, "%d", settings.sla_warning_minutes)},
                     {"most", arena_format(&arena, "%d", BATCH)}));
    *count = due->row_count;
    struct notification *notifications = ARENA_ARRAY(&arena, struct notification, *count);
    for (size_t i = 0; i < *count; i++)
        notifications[i] = describe(&arena, db_row(due, i));
    notifications_raise(transaction, notifications, *count);
    bool committed = db_commit(transaction, error);
    arena_release(&arena);
    return committed;
}

void task_deadlines_perform(struct errand *errand)
{
    size_t total = 0;
    for (size_t count = BATCH; count == BATCH && !errand->abandoned; total += count) {
        struct error error;
        if (!notify_batch(errand->pool, &count, &error)) {
            verdict_blame_store(errand->job, errand->arena, &error);
            return;
        }
    }
    errand->job->result = arena_format(errand->arena, "{\"notifications\":%zu}", total);
}
