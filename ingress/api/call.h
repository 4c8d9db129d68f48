/* One call of the API on its way through the stages, and what a handler may do with it. */
#pragma once

#include "ingress/api/api.h"
#include "ingress/api/route.h"

struct api_caller {
    enum api_access access;
    bool holds_operator_key; /* also while acting for someone */
    bool is_agent;
    const char *user_id; /* NULL for the operator acting for nobody */

    /* The tenant's; NULL on a route that needs none. */
    const char *tenant, *time_zone, *phone_region;
};

/* How a list's handler may shape the query. Conditions are SQL on the view's columns. */
struct api_listing {
    const char *place; /* orders it, in place of the view's */
    bool ascends;
    struct buffer *conditions; /* private: see api_view_narrow() */

    /*
     * A row must meet one of these, and none may meet two. Each is paged through its own index,
     * which an OR would not be. Ends with NULL.
     */
    const char *const *alternatives;
};

struct api_call {
    struct arena *arena;
    struct http_request *request;
    struct api_stores stores;
    const struct api_route *route;
    struct api_caller caller;

    json_t *object; /* what the path names, as it was found; NULL if there is none yet */
    json_t *input;  /* the body or query, once checked */

    /* For a handler to fill. */
    json_t *data;  /* the answer of a route that has no view */
    json_t *extra; /* fields to add to the object in the answer; never audited */
    json_t *notes; /* fields to add to the audit entry's details */
    struct api_listing listing;

    struct db_transaction *transaction; /* NULL until an operator's route has sent SQL */

    /* Private. */
    struct buffer *arguments;
    bool has_published;
    struct uuid awaited;
    bool awaits_addition;
};

/* Sets the response to an error, and undoes the call. As an expression, it is false. */
#define api_refuse(...) (api_set_error(__VA_ARGS__), false)
PRINTF_LIKE(4)
void api_set_error(struct api_call *call, int status, const char *code, const char *format, ...);

#define api_invalid(call, ...) api_refuse(call, 400, "INVALID_INPUT", __VA_ARGS__)
#define api_forbidden(call, ...) api_refuse(call, 403, "FORBIDDEN", __VA_ARGS__)
#define api_not_found(call, noun) api_refuse(call, 404, "NOT_FOUND", "there is no such %s", noun)
#define api_conflict(call, ...) api_refuse(call, 409, "CONFLICT", __VA_ARGS__)

/* Adds a field to the error that the call has just been refused with. */
void api_explain(struct api_call *call, const char *name, json_t *value);

/* Sets the response that a failure of Postgres or Redis calls for, and returns false. */
bool api_store_failed(struct api_call *call, const struct error *error);

/* Sets or replaces `:name` for the call's SQL. */
void api_bind(struct api_call *call, const char *name, const char *value);
void api_bind_json(struct api_call *call, const char *name, json_t *value);
void api_bind_hash(struct api_call *call, const char *name, const char *secret); /* its SHA-256 */

/* Binds `:name` and `:has_name` for each of `fields`. */
void api_bind_fields(struct api_call *call, const struct api_field *fields, json_t *values);

/* The value of `:name`, or NULL. */
const char *api_argument(const struct api_call *call, const char *name);

/*
 * db_send() and db_query() in the call's transaction, with all that is bound and `more`, if any.
 * A failure need not be checked for: it becomes the response, whatever else has been set.
 */
struct db_result *api_send(struct api_call *call, const char *sql, const struct db_argument *more);
struct db_result *api_query(struct api_call *call, const char *sql, const struct db_argument *more);

/* Sends the topic's subscribers the object of that id, as `view` shows it at this point. */
void api_publish(struct api_call *call, const char *topic, const struct api_view *view,
                 const char *id);

/*
 * Commits what the call has done so far, for a handler that goes on in transactions of its own.
 * Row security does not bind the SQL that follows. False once it has refused the call.
 */
MUST_CHECK bool api_end_transaction(struct api_call *call);

/* For a job that follows from the call: its traceparent header, or NULL if it has no valid one. */
const char *api_traceparent(struct api_call *call);

/* api_check_fields(), then a look-up of what they refer to. NULL once it has refused the call. */
json_t *api_check(struct api_call *call, const char *path, const struct api_field *fields,
                  json_t *given);

/* Refuses the call if it has both `from` and `to`, and they are in the wrong order. */
MUST_CHECK bool api_check_window(struct api_call *call);
