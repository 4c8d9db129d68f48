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

/* What the response to a call has to wait for. */
struct api_sequel {
    bool changed_connection; /* until the ingress has seen that */
    struct uuid awaited;     /* a job, whose result replaces the response if it comes in time */
};

/* Sets the response of any request that is not a webhook or a health check. */
struct api_sequel api_serve(struct api_stores stores, struct http_request *request);
