#include "workers/changes/persist.h"

#include "common/queue/topics.h"
#include "common/records/views.sql.h"
#include "workers/changes/persist.sql.h"

static void publish(struct db_transaction *transaction, const struct change *change,
                    const char *topic, const char *view, struct uuid id)
{
    topics_publish(transaction, view, &(struct publication){change->tenant_id, topic, id}, 1);
}

static void write_revision(struct db_transaction *transaction, const struct change *change,
                           const struct revision *revision)
{
    struct arena *arena = transaction->arena;
    struct uuid_text change_id = uuid_text(change->id), type_id = uuid_text(revision->after->id);
    const struct db_argument *arguments =
        DB_ARGUMENTS({"change_id", change_id.text}, {"type_id", type_id.text},
                     {"schema", json_text(arena, fields_schema(arena, revision->after->own))},
                     {"moves", json_text(arena, revision->moves)});
    if (revision->is_target) {
        db_send(transaction, sql_ensure_snapshot, arguments);
        db_send(transaction, sql_stamp_operations, arguments);
        db_send(transaction, sql_write_schema, arguments);
    }
    if (revision->needs_refill)
        db_send(transaction, sql_ask_for_refill, arguments);
    for (const struct retyping *each = revision->retypings; each; each = each->next)
        db_send(transaction, sql_lift_hidden_overrides,
                DB_ARGUMENTS({"type_id", type_id.text}, {"name", each->stored_name}));
    if (json_object_size(revision->moves) > 0)
        db_send(transaction, sql_move_attributes, arguments);
}

static void write_status(struct db_transaction *transaction, const struct change *change,
                         const char *status, const char *action, const char *error)
{
    db_send(transaction, sql_write_change_status,
            DB_ARGUMENTS({"id", uuid_text(change->id).text}, {"status", status}, {"action", action},
                         {"error", error}));
}

void change_persist(struct db_transaction *transaction, const struct change *change,
                    const struct change_outcome *outcome, bool merges)
{
    for (const struct revision *each = outcome->revisions; each; each = each->next)
        write_revision(transaction, change, each);
    for (const struct revision *each = outcome->revisions; each; each = each->next)
        if (each->is_target)
            publish(transaction, change, "record_type.changed", sql_record_type_view,
                    each->after->id);

    if (outcome->failure) {
        write_status(transaction, change, "ValidationFailed", "change.failed", outcome->failure);
        publish(transaction, change, "change.failed", sql_change_view, change->id);
    } else if (merges) {
        write_status(transaction, change, "Merged", "change.merged", NULL);
        publish(transaction, change, "change.merged", sql_change_view, change->id);
    } else {
        write_status(transaction, change, "Draft", "change.executed", NULL);
    }
}
