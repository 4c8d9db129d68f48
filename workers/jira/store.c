#include "workers/jira/store.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/queue/outbox.h"
#include "workers/jira/store.sql.h"

struct jira_row {
    struct uuid id;
    const struct jira_report *report; /* any that is about it */
    struct jira_task task;
    bool is_touched;
};

struct jira_store {
    struct db_transaction *transaction;
    struct jira_row *rows; /* in the order that they are locked in */
    size_t count;
};

/* As the API calls them. */
static const char *const unreadable_names[JIRA_FIELD_COUNT] = {
    [JIRA_ESTIMATE] = "estimateHours",
    [JIRA_START] = "startDate",
    [JIRA_DUE] = "dueDate",
};

void jira_store_share_rosters(struct db_transaction *transaction, const struct uuid *tenant_ids,
                              size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    for (size_t i = 0; i < count; i++)
        db_put_uuid(rows, "tenant_id", tenant_ids[i]);
    db_send_rows(transaction, sql_share_rosters, rows, NULL);
}

/*
 * Two numbers for each field: `updated_us`, or else `overtaken_us` negated, and `sent_us`. Most
 * fields share a version, so repeats at the end are left out.
 */
static const char *write_versions(struct buffer *out, const struct jira_version *versions)
{
    size_t count = JIRA_FIELD_COUNT;
    while (count > 1 && memcmp(&versions[count - 1], &versions[count - 2], sizeof *versions) == 0)
        count--;
    out->size = 0;
    for (size_t i = 0; i < count; i++)
        buffer_format(out, "%c%" PRId64 ",%" PRId64, i ? ',' : '{',
                      versions[i].updated_us - versions[i].overtaken_us, versions[i].sent_us);
    buffer_add_text(out, "}");
    return buffer_text(out);
}

static void read_versions(const char *text, struct jira_version *versions)
{
    struct jira_version version = {0};
    for (size_t i = 0; i < JIRA_FIELD_COUNT; i++) {
        char *end;
        if (*text != '}') {
            int64_t first = strtoll(text + 1, &end, 10);
            version.updated_us = MAX(first, 0);
            version.overtaken_us = MAX(-first, 0);
            version.sent_us = strtoll(end + 1, &end, 10);
            text = end;
        }
        versions[i] = version;
    }
}

static const char *write_unreadable(struct buffer *out, unsigned unreadable)
{
    out->size = 0;
    buffer_add_text(out, "{");
    for (int field = 0; field < JIRA_FIELD_COUNT; field++)
        if (unreadable & JIRA_BIT(field))
            buffer_format(out, "%s%s", out->size > 1 ? "," : "", unreadable_names[field]);
    buffer_add_text(out, "}");
    return buffer_text(out);
}

static int32_t read_date(struct db_row row, const char *column)
{
    return db_text(row, column) ? (int32_t)db_integer(row, column) : DATE_NONE;
}

static struct jira_task read_task(struct db_row row)
{
    struct jira_task task = {
        .values = {.key = db_text(row, "key"),
                   .summary = db_text(row, "summary"),
                   .status = db_text(row, "status"),
                   .is_done = db_boolean(row, "is_done"),
                   .assignee_ids = db_text(row, "assignee_ids"),
                   .assignee_email = db_text(row, "assignee_email"),
                   .assignee_name = db_text(row, "assignee_name"),
                   .estimate_seconds = db_integer(row, "estimate_seconds"),
                   .start = read_date(row, "start"),
                   .due = read_date(row, "due")},
        .updated_us = db_integer(row, "updated_us"),
        .deleted_us = db_integer(row, "deleted_us"),
        .tombstone_us = db_integer(row, "tombstone_us"),
        .was_fetched = db_boolean(row, "was_fetched"),
    };
    read_versions(db_text(row, "versions"), task.versions);
    for (int field = 0; field < JIRA_FIELD_COUNT; field++)
        if (unreadable_names[field] && strstr(db_text(row, "unreadable"), unreadable_names[field]))
            task.values.unreadable |= JIRA_BIT(field);
    return task;
}

static int compare_reports(const void *left, const void *right)
{
    const struct jira_report *a = *(struct jira_report *const *)left;
    const struct jira_report *b = *(struct jira_report *const *)right;
    int order = memcmp(&a->connection_id, &b->connection_id, sizeof a->connection_id);
    return order ? order : strcmp(a->issue.id, b->issue.id);
}

struct jira_store *jira_store_lock(struct db_transaction *transaction,
                                   struct jira_report *const *reports, size_t count)
{
    struct arena *arena = transaction->arena;
    struct jira_store *store = ARENA_NEW(arena, struct jira_store);
    *store = (struct jira_store){transaction, ARENA_ARRAY(arena, struct jira_row, count)};
    struct jira_report **sorted = ARENA_ARRAY(arena, struct jira_report *, count);
    for (size_t i = 0; i < count; i++)
        sorted[i] = reports[i];
    qsort((void *)sorted, count, sizeof(struct jira_report *), compare_reports);

    struct db_rows *wanted = db_rows_new(arena);
    for (size_t i = 0; i < count; i++) {
        if (i == 0 || compare_reports((void *)&sorted[i - 1], (void *)&sorted[i]) != 0) {
            store->rows[store->count++] = (struct jira_row){uuid_new(), sorted[i], jira_task_new()};
            db_put_uuid(wanted, "connection_id", sorted[i]->connection_id);
            db_put_text(wanted, "issue_id", sorted[i]->issue.id);
        }
        sorted[i]->row = &store->rows[store->count - 1];
    }
    const struct db_result *found =
        db_send_rows(transaction, sql_lock_external_tasks, wanted, NULL);
    db_wait(transaction);
    for (size_t i = 0; i < found->row_count; i++) {
        struct jira_row *row = &store->rows[db_integer(db_row(found, i), "index")];
        row->id = db_uuid(db_row(found, i), "id");
        row->task = read_task(db_row(found, i));
    }
    return store;
}

bool jira_store_apply(struct jira_report *report)
{
    report->row->is_touched = true;
    return jira_task_apply(&report->row->task, &report->issue, clock_now_us());
}

static void put_row(struct db_rows *rows, struct buffer *scratch, const struct jira_row *row)
{
    const struct jira_task *task = &row->task;
    db_put_uuid(rows, "id", row->id);
    db_put_uuid(rows, "tenant_id", row->report->tenant_id);
    db_put_uuid(rows, "connection_id", row->report->connection_id);
    db_put_text(rows, "issue_id", row->report->issue.id);
    db_put_text(rows, "key", task->values.key);
    db_put_text(rows, "summary", task->values.summary);
    db_put_text(rows, "status", task->values.status);
    db_put_boolean(rows, "is_done", task->values.is_done);
    db_put_text(rows, "assignee_ids", task->values.assignee_ids);
    db_put_text(rows, "assignee_email", task->values.assignee_email);
    db_put_text(rows, "assignee_name", task->values.assignee_name);
    db_put_integer(rows, "estimate_seconds", task->values.estimate_seconds);
    db_put_integer(rows, "start", task->values.start);
    db_put_integer(rows, "due", task->values.due);
    db_put_text(rows, "unreadable", write_unreadable(scratch, task->values.unreadable));
    db_put_text(rows, "versions", write_versions(scratch, task->versions));
    db_put_boolean(rows, "was_fetched", task->was_fetched);
    db_put_time(rows, "modified_on", task->updated_us);
    db_put_time(rows, "deleted_at", task->deleted_us);
    db_put_time(rows, "tombstone", task->tombstone_us);
}

void jira_store_write(struct jira_store *store)
{
    struct arena *arena = store->transaction->arena;
    struct db_rows *rows = db_rows_new(arena);
    struct buffer *scratch = buffer_new(arena);
    for (size_t i = 0; i < store->count; i++)
        if (store->rows[i].is_touched)
            put_row(rows, scratch, &store->rows[i]);
    outbox_expect(store->transaction,
                  db_send_rows(store->transaction, sql_write_external_tasks, rows,
                               DB_ARGUMENTS({"no_date", arena_format(arena, "%d", DATE_NONE)})));
}
