#include "workers/notifications.h"

#include "common/db/rows.h"
#include "workers/notifications.sql.h"

void notifications_raise(struct db_transaction *transaction,
                         const struct notification *notifications, size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    for (size_t i = 0; i < count; i++) {
        db_put_uuid(rows, "id", uuid_new());
        db_put_uuid(rows, "tenant_id", notifications[i].tenant_id);
        db_put_uuid(rows, "recipient_id", notifications[i].recipient_id);
        db_put_uuid(rows, "subject_id", notifications[i].subject_id);
        db_put_text(rows, "topic", notifications[i].topic);
        db_put_text(rows, "message", notifications[i].message);
    }
    db_send_rows(transaction, sql_insert_notifications, rows, NULL);
}
