#include "workers/deliveries/endpoint.h"

#include <inttypes.h>

#include "common/base/clock.h"
#include "common/base/log.h"
#include "common/base/secret.h"
#include "common/base/utf8.h"
#include "common/db/rows.h"
#include "common/rules/signing.h"
#include "common/settings.h"
#include "workers/deliveries/endpoint.sql.h"

/* A reply that is read to its end leaves its connection fit for the next request. */
#define RESPONSE_READ (64 * KIB)
#define RESPONSE_KEPT KIB

void endpoints_load(struct batch *batch, const struct uuid *ids)
{
    struct db_rows *rows = db_rows_new(batch->arena);
    for (size_t i = 0; i < batch->count; i++) {
        db_put_uuid(rows, "id", ids[i]);
        db_put_text(rows, "tenant", batch->jobs[i]->tenant);
    }
    const struct db_result *found =
        db_send_rows(batch->transaction, sql_load_endpoints, rows, NULL);
    db_wait(batch->transaction);

    for (size_t i = 0; i < batch->count; i++) {
        struct job *job = batch->jobs[i];
        struct db_row row = db_row(found, i);
        if (job->verdict != JOB_PERFORM)
            continue;
        if (db_boolean(row, "is_active"))
            job->context = db_text(row, "endpoint");
        else if (db_text(row, "is_active"))
            job->error = "the endpoint is disabled";
        else
            job->error = "there is no such endpoint";
    }
}

/* NULL if there is no such secret, or our keys do not open it. */
static const char *sign(struct arena *arena, const char *sealed, const char *id,
                        const char *timestamp, struct bytes body)
{
    const char *secret = secret_open(arena, sealed);
    struct bytes key;
    if (!secret || !signing_standard_key(arena, secret, &key))
        return NULL;
    return signing_standard_signature(arena, key, id, timestamp, body);
}

static struct fetch_reply sign_and_send(struct errand *errand, const json_t *endpoint,
                                        struct endpoint_message message)
{
    struct arena *arena = errand->arena;
    const char *id = arena_text(arena, uuid_text(errand->job->id).text);
    const char *now = arena_format(arena, "%" PRId64, clock_now_us() / MICROSECONDS_PER_SECOND);
    const char *signature = sign(arena, json_get_text(endpoint, "secret"), id, now, message.body);
    const char *old = sign(arena, json_get_text(endpoint, "oldSecret"), id, now, message.body);
    if (!signature)
        return (struct fetch_reply){
            FETCH_FAILED, "INTEGRATION_ENCRYPTION_KEY does not open the endpoint's secret",
            .body = bytes_of("")};

    const char *const headers[] = {
        arena_format(arena, "content-type: %s",
                     message.content_type ? message.content_type : "application/json"),
        arena_format(arena, "webhook-id: %s", id),
        arena_format(arena, "webhook-timestamp: %s", now),
        arena_format(arena, "webhook-signature: %s%s%s", signature, old ? " " : "", old ? old : ""),
        NULL,
    };
    int timeout_ms = errand->job->timeout_ms;
    struct fetch_request request = {
        .method = "POST",
        .url = json_get_text(endpoint, "url"),
        .headers = headers,
        .body = message.body,
        .timeout_ms = timeout_ms ? timeout_ms : settings.delivery_timeout_ms,
        .most_reply_size = RESPONSE_READ,
        .start_is_enough = true,
        .service = "endpoint",
        .operation = "deliver",
        .breaker = arena_format(arena, "endpoint:%s", json_get_text(endpoint, "id")),
    };
    return fetch(errand, &request);
}

/* Should this fail, the next request meets the same answer. */
static void disable(struct errand *errand, const json_t *endpoint)
{
    const char *id = json_get_text(endpoint, "id");
    struct db_transaction *transaction = db_begin(errand->pool, errand->arena);
    const struct db_result *disabled =
        db_send(transaction, sql_disable_endpoint,
                DB_ARGUMENTS({"id", id}, {"url", json_get_text(endpoint, "url")}));
    if (db_commit(transaction, &(struct error){0}) && disabled->rows_changed)
        log_warning("disabled an endpoint that answered 410", "endpoint", id, "tenant",
                    errand->job->tenant);
}

static const char *describe(struct arena *arena, const struct fetch_reply *reply)
{
    bool answered = reply->status != 0;
    json_t *result =
        json_pack("{so?, ss?, sI}", "status", answered ? json_integer(reply->status) : NULL,
                  "response", answered ? utf8_clean(arena, reply->body, RESPONSE_KEPT) : NULL,
                  "durationMs", (json_int_t)reply->duration_ms);
    return json_text(arena, json_keep(arena, must(result)));
}

struct fetch_reply endpoint_post(struct errand *errand, struct endpoint_message message)
{
    struct job *job = errand->job;
    const json_t *endpoint =
        must(json_parse(errand->arena, bytes_of(job->context), &(struct error){0}));
    struct fetch_reply reply = sign_and_send(errand, endpoint, message);
    if (reply.status == HTTP_GONE)
        disable(errand, endpoint);
    if (reply.outcome != FETCH_HELD_BACK)
        job->result = describe(errand->arena, &reply);
    return reply;
}
