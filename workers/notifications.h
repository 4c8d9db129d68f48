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

/*
 * Stores them and publishes their topics, without waiting. The data of a topic that begins
 * "ticket." is the ticket, which must already be stored; of any other, it is the notification.
 */
void notifications_raise(struct db_transaction *transaction,
                         const struct notification *notifications, size_t count);
