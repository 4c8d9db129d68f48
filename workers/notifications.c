#include "workers/notifications.h"

#include "common/db/rows.h"
#include "common/db/views.sql.h"
#include "common/queue/topics.h"

void notifications_raise(struct db_transaction *transaction,
                         const struct notification *notifications, size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    struct publication *tickets = ARENA_ARRAY(transaction->arena, struct publication, count);
    struct publication *others = ARENA_ARRAY(transaction->arena, struct publication, count);
    size_t ticket_count = 0, other_count = 0;
    for (const struct notification *each = notifications; each < notifications + count; each++) {
        struct uuid id = uuid_new();
        db_put_uuid(rows, "id", id);
        db_put_uuid(rows, "tenant_id", each->tenant_id);
        db_put_uuid(rows, "recipient_id", each->recipient_id);
        db_put_uuid(rows, "subject_id", each->subject_id);
        db_put_text(rows, "topic", each->topic);
        db_put_text(rows, "message", each->message);
        if (text_starts_with(each->topic, "ticket."))
            tickets[ticket_count++] =
                (struct publication){each->tenant_id, each->topic, each->subject_id};
        else
            others[other_count++] = (struct publication){each->tenant_id, each->topic, id};
    }
    db_insert_rows(transaction, "hookfleet.notifications", rows);
    topics_publish(transaction, sql_ticket_view, tickets, ticket_count);
    topics_publish(transaction, sql_notification_view, others, other_count);
}
