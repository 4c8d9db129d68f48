/* The management API. It blocks, so it runs on threads of its own, away from the webhooks. */
#pragma once

#include "common/db/db.h"
#include "common/redis/client.h"
#include "ingress/http/request.h"

/* What one of those threads works with. */
struct api_stores {
    struct db_pool *pool;
    struct redis *redis;
};

/*
 * Sets the response of any request that is not a webhook or a health check. Returns whether it
 * changed a connection, in which case the response must wait until the ingress has seen that.
 */
bool api_serve(struct api_stores stores, struct http_request *request);
