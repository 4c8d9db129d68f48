/* Telling people. A notification is stored in the transaction that holds what it tells of. */
#pragma once

#include "common/db/db.h"

struct notification {
    struct uuid tenant_id;
    struct uuid recipient_id; /* nil for the tenant's admins */
    struct uuid subject_id;   /* what it is about, or nil */
    const char *topic;        /* such as "ticket.assigned" */
    const char *message;
};

/* Sends the statements without waiting for them. */
void notifications_raise(struct db_transaction *transaction,
                         const struct notification *notifications, size_t count);
