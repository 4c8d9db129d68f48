#include "ingress/api/call.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/base/crypto.h"
#include "common/base/log.h"
#include "common/observe/trace.h"
#include "common/queue/topics.h"
#include "common/rules/timestamp.h"
#include "ingress/api/view.h"

#define INSUFFICIENT_PRIVILEGE "42501"

void api_set_error(struct api_call *call, int status, const char *code, const char *format, ...)
{
    char message[1024];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);
    http_set_error(call->request, status, code, message);
}

void api_explain(struct api_call *call, const char *name, json_t *value)
{
    struct http_response *response = &call->request->response;
    json_t *body = must(json_parse(call->arena, response->body, &(struct error){0}));
    json_object_set(json_object_get(body, "error"), name, value);
    response->body = bytes_of(json_text(call->arena, body));
}

/* A store's own words go to the log alone, as they may quote SQL or name a host. */
bool api_store_failed(struct api_call *call, const struct error *error)
{
    const struct api_route *route = call->route;
    if (error->kind == ERROR_CONFLICT)
        return api_conflict(call, "%s",
                            route->view && route->view->taken ? route->view->taken
                                                              : "that exists already");
    if (route->view && route->view->forbidden && call->transaction &&
        text_equal(call->transaction->sqlstate, INSUFFICIENT_PRIVILEGE))
        return api_forbidden(call, "%s", route->view->forbidden);

    log_error("an API call failed", "method", route->method, "route", route->path, "error",
              error->message);
    if (error_is_outage(error))
        return api_refuse(call, 503, "UNAVAILABLE", "Postgres or Redis is away; try again soon");
    if (error->kind == ERROR_BUSY || error->kind == ERROR_TIMEOUT)
        return api_refuse(call, 503, "BUSY", "the database is busy; try again soon");
    return api_refuse(call, 500, "INTERNAL", "the call failed; the ingress's log says why");
}

static struct db_argument *find_argument(const struct api_call *call, const char *name)
{
    struct db_argument *arguments = (struct db_argument *)call->arguments->data;
    for (size_t i = 0; i < call->arguments->size / sizeof *arguments; i++)
        if (text_equal(arguments[i].name, name))
            return &arguments[i];
    return NULL;
}

void api_bind(struct api_call *call, const char *name, const char *value)
{
    struct db_argument *bound = find_argument(call, name);
    if (bound)
        bound->value = value;
    else
        buffer_add(call->arguments, &(struct db_argument){name, value}, sizeof *bound);
}

void api_bind_json(struct api_call *call, const char *name, json_t *value)
{
    if (!value || json_is_null(value) || json_is_string(value))
        api_bind(call, name, json_string_value(value));
    else
        api_bind(call, name, json_text(call->arena, value));
}

void api_bind_hash(struct api_call *call, const char *name, const char *secret)
{
    struct digest hash = crypto_sha256(bytes_of(secret));
    api_bind(call, name,
             arena_format(call->arena, "\\x%s", hex_encode(call->arena, &hash, sizeof hash)));
}

void api_bind_fields(struct api_call *call, const struct api_field *fields, json_t *values)
{
    for (; fields && fields->name; fields++) {
        json_t *value = json_object_get(values, fields->name);
        api_bind_json(call, fields->name, value);
        api_bind(call, arena_format(call->arena, "has_%s", fields->name), value ? "true" : "false");
    }
}

const char *api_argument(const struct api_call *call, const char *name)
{
    const struct db_argument *bound = find_argument(call, name);
    return bound ? bound->value : NULL;
}

struct db_result *api_send(struct api_call *call, const char *sql, const struct db_argument *more)
{
    /* Begun at first need, so that the operator can see the queues while Postgres is away. */
    if (!call->transaction)
        call->transaction =
            call->route->timeout_ms
                ? db_begin_within(call->stores.pool, call->arena, call->route->timeout_ms)
                : db_begin(call->stores.pool, call->arena);

    struct buffer arguments = {0};
    for (; more && more->name; more++)
        buffer_add(&arguments, more, sizeof *more);
    buffer_add(&arguments, buffer_text(call->arguments), call->arguments->size);
    buffer_add(&arguments, &(struct db_argument){0}, sizeof *more);
    struct db_result *result =
        db_send(call->transaction, sql, (const struct db_argument *)arguments.data);
    buffer_free(&arguments);
    return result;
}

struct db_result *api_query(struct api_call *call, const char *sql, const struct db_argument *more)
{
    struct db_result *result = api_send(call, sql, more);
    db_wait(call->transaction);
    return result;
}

void api_publish(struct api_call *call, const char *topic, const struct api_view *view,
                 const char *id)
{
    struct publication publication = {.topic = topic};
    if (!uuid_parse(id, &publication.id))
        return;
    const struct db_result *published =
        topics_publish(call->transaction, view->select, &publication, 1);
    db_wait(call->transaction);
    call->has_published = call->has_published || published->row_count > 0;
}

bool api_end_transaction(struct api_call *call)
{
    struct error error;
    bool ended = !call->transaction || db_commit(call->transaction, &error) ||
                 api_store_failed(call, &error);
    call->transaction = NULL;
    return ended;
}

const char *api_traceparent(struct api_call *call)
{
    struct trace trace;
    return trace_parse(http_header(call->request, "traceparent"), &trace)
               ? arena_text(call->arena, trace_text(trace).text)
               : NULL;
}

static bool check_references(struct api_call *call, const struct api_reference *references)
{
    size_t count = 0;
    for (const struct api_reference *each = references; each; each = each->next)
        count++;
    struct db_result **found = ARENA_ARRAY(call->arena, struct db_result *, count), **next = found;
    for (const struct api_reference *each = references; each; each = each->next)
        *next++ = api_view_send_find(call, each->view, each->id);
    db_wait(call->transaction);

    for (const struct api_reference *each = references; each; each = each->next)
        if ((*found++)->row_count == 0)
            return api_invalid(call, "%s names no %s of this tenant", each->field,
                               each->view->noun);
    return true;
}

json_t *api_check(struct api_call *call, const char *path, const struct api_field *fields,
                  json_t *given)
{
    struct api_check check = {
        .arena = call->arena,
        .time_zone = call->caller.time_zone ? call->caller.time_zone : "UTC",
        .from_query = api_route_reads(call->route),
    };
    json_t *checked = api_check_fields(&check, path, fields, given);
    if (!checked)
        api_set_error(call, 400, "INVALID_INPUT", "%s", check.error.message);
    return checked && (!check.references || check_references(call, check.references)) ? checked
                                                                                      : NULL;
}

bool api_check_window(struct api_call *call)
{
    const char *from = api_argument(call, "from"), *to = api_argument(call, "to");
    int64_t from_us, to_us;
    if (from && to && timestamp_parse(from, NULL, &from_us) && timestamp_parse(to, NULL, &to_us) &&
        from_us >= to_us)
        return api_invalid(call, "from must be before to");
    return true;
}
