/*
 * Publishing a topic: each of the tenant's endpoints that subscribes to it gets a delivery, if and
 * only if the transaction commits. A new topic needs a row in hookfleet.topics. SQL publishes with
 * hookfleet.publish(tenant_id, topic, data), and a route with api_publish().
 */
#pragma once

#include "common/db/db.h"

struct publication {
    struct uuid tenant_id; /* nil in the API, for the caller's */
    const char *topic;
    struct uuid id; /* of the object that is its data */
};

/*
 * `view` is the query through which the API shows the objects, as in db/views.sql; it takes no
 * arguments. Call this after writing them. It does not wait, and with no subscriber reads no
 * object. The result has a row if anything is to be delivered.
 */
const struct db_result *topics_publish(struct db_transaction *transaction, const char *view,
                                       const struct publication *publications, size_t count);
