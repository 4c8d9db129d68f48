#include "ingress/api/idempotency.h"

#include <stdlib.h>

#include "common/base/utf8.h"
#include "ingress/api/idempotency.sql.h"
#include "ingress/api/wire.h"

/* The request in one spelling, as a client may write the same JSON another way when it retries. */
static const char *describe_request(struct api_call *call)
{
    const struct http_request *request = call->request;
    json_t *body = api_parse_body(call->arena, request->body, &(struct error){0});
    char *sorted = body ? must(json_dumps(body, JSON_COMPACT | JSON_SORT_KEYS)) : NULL;
    const char *description = arena_format(call->arena, "%s %s?%s %s", request->method,
                                           request->path, request->query, sorted ? sorted : "");
    free(sorted);
    return description;
}

static void answer_as_before(struct api_call *call)
{
    struct db_row first = db_row(api_query(call, sql_read_first_answer, NULL), 0);
    if (!db_text(first, "body"))
        api_set_error(call, 503, "BUSY", "that Idempotency-Key has just expired; try again");
    else if (!db_boolean(first, "is_same_request"))
        api_set_error(call, 409, "IDEMPOTENCY_KEY_REUSED",
                      "that Idempotency-Key was used for a different request");
    else
        call->request->response = (struct http_response){.status = (int)db_integer(first, "status"),
                                                         .body = bytes_of(db_text(first, "body"))};
}

bool api_idempotency_claim(struct api_call *call)
{
    const char *key = http_header(call->request, "idempotency-key");
    if (!call->route->idempotent || !key || !*key)
        return true;
    if (strlen(key) > API_LONGEST_IDEMPOTENCY_KEY || !utf8_is_clean(bytes_of(key)))
        return api_invalid(call, "Idempotency-Key must be UTF-8 of at most %d bytes",
                           API_LONGEST_IDEMPOTENCY_KEY);

    /* Each caller has keys of their own, or one could read the answer that another was given. */
    const char *owner = call->caller.user_id;
    api_bind(call, "key_owner",
             owner ? owner : arena_text(call->arena, uuid_text((struct uuid){0}).text));
    api_bind(call, "idempotency_key", key);
    api_bind_hash(call, "request_hash", describe_request(call));
    if (api_query(call, sql_claim_idempotency_key, NULL)->row_count > 0)
        return true;
    answer_as_before(call);
    return false;
}

void api_idempotency_remember(struct api_call *call)
{
    if (!api_argument(call, "idempotency_key"))
        return;
    const struct http_response *response = &call->request->response;
    api_send(
        call, sql_store_first_answer,
        DB_ARGUMENTS({"status", arena_format(call->arena, "%d", response->status)},
                     {"body", arena_copy(call->arena, response->body.data, response->body.size)}));
}
