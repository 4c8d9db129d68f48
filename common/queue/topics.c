#include "common/queue/topics.h"

#include "common/db/rows.h"
#include "common/queue/outbox.h"
#include "common/queue/topics.sql.h"

const struct db_result *topics_publish(struct db_transaction *transaction, const char *view,
                                       const struct publication *publications, size_t count)
{
    struct db_rows *rows = db_rows_new(transaction->arena);
    for (size_t i = 0; i < count; i++) {
        db_put_uuid(rows, "tenant_id", publications[i].tenant_id);
        db_put_text(rows, "topic", publications[i].topic);
        db_put_uuid(rows, "id", publications[i].id);
    }
    const struct db_result *published =
        db_send_rows(transaction, sql_publish_rows, rows, DB_ARGUMENTS({"view", view}));
    outbox_expect(transaction, published);
    return published;
}
