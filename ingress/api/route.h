/*
 * The table of routes. A call passes through these stages, each of which its row may leave out:
 *
 *   1. the caller is identified and held to `access`; from here on, row security binds the SQL
 *   2. if the route is `idempotent`, a repeat of an earlier call gets that one's answer
 *   3. the object that the path names is found through `view`, and locked if it is to change
 *   4. the body, or for a GET the query, is held to `fields`
 *   5. `handler` runs, then `sql`
 *   6. the answer is read through `view`: the one object, or a page of them
 *   7. what changed is written to the audit log as `audit`, and the transaction commits
 *
 * So a plain route needs no C. Its SQL takes each part of the path and each field as `:name`, which
 * is NULL if the field is absent or null; `:has_name` tells which. Objects and lists come as JSON.
 */
#pragma once

#include "ingress/api/fields.h"

struct api_call;

/* Each role may do all that the ones before it may. */
enum api_access {
    API_NOBODY, /* what a row gets if it forgets to say */
    API_OPEN,   /* needs no key */
    API_MEMBER,
    API_MANAGER,
    API_ADMIN,
    API_OPERATOR, /* needs no tenant, and is not bound by row security */
};

/* "member", "admin" and so on. */
const char *api_access_name(enum api_access access);

/* One kind of object, as the API shows it. */
struct api_view {
    const char *noun;

    /* Its columns are the object's fields; any that begins with '_' is not shown or audited. */
    const char *select;
    const char *where; /* narrows `select`, so that two views can share one */

    /*
     * Objects are addressed by their UUID `id`, and listed in its order. A view with a `key` is
     * addressed by that text instead, and listed by a time-ordered UUID in the column `_place`.
     */
    const char *key;
    const char *match; /* the condition that finds one, if it is not that the key is equal */
    const char *place; /* the UUID column that orders its lists, if it is neither of those */

    /* What it lives under, and the part of the path that names that. */
    const struct api_view *parent;
    const char *parent_key;

    const char *lock;  /* SQL that makes changes to one object take turns */
    const char *taken; /* the message of the 409 when a unique key is */

    /* The message of the 403 when row security refuses the row that a write would leave. */
    const char *forbidden;

    /* Adds what SQL cannot work out. It runs after the audit, so it may add secrets. */
    void (*present)(struct api_call *call, json_t *object);
};

struct api_route {
    const char *method;
    const char *path; /* {id} and {anyId} stand for UUIDs; a view's key or another name, for text */
    const char *summary;

    enum api_access access;
    bool bars_agents;
    const char *module; /* must be enabled for the tenant */

    const struct api_field *fields; /* for a list, its filters */
    const struct api_view *view;

    bool (*handler)(struct api_call *call); /* false once it has refused the call */
    const char *sql;                        /* returns the object's key, unless it refuses */
    const char *refusal;                    /* the message of the 409 if it returns no row */
    bool upserts;                           /* the object need not exist yet */
    int status;     /* of a success, if not 201 for a creation and 200 for the rest */
    int timeout_ms; /* for each statement, if not the usual one */

    /* Honours Idempotency-Key. The answer is stored, so it must hold no secret. */
    bool idempotent;

    const char *audit; /* every route that writes has one */
    bool routine;      /* audited only when an admin does it */

    bool changes_connection; /* the ingress must see the change before the caller is answered */
    bool fills_outbox;       /* its jobs are relayed after the commit */
};

/* A file's worth of routes, ending with {0}. */
struct api_resource {
    const char *name;
    const struct api_route *routes;
};

/* Every resource, then NULL. */
extern const struct api_resource *const api_resources[];

/* The route for a request, or NULL. `allow` gets the path's methods, and is NULL if it has none. */
const struct api_route *api_route_find(struct arena *arena, const char *method, const char *path,
                                       const char **allow);

/* One {name} of a route's path. */
struct api_path_part {
    const char *name;
    bool is_id;
    struct bytes given; /* what stands there in the request's path, still percent-encoded */
    struct api_path_part *next;
};

/* `path` is one that matches the route, such as its own. */
struct api_path_part *api_route_parts(struct arena *arena, const struct api_route *route,
                                      const char *path);

bool api_route_reads(const struct api_route *route);
bool api_route_names_object(const struct api_route *route); /* its path holds its view's key */
bool api_route_lists(const struct api_route *route);
bool api_route_creates(const struct api_route *route);
int api_route_status(const struct api_route *route);

/* The rules for its body or query: its own, and for a list those of paging too. */
const struct api_field *api_route_fields(struct arena *arena, const struct api_route *route);

static inline const char *api_view_key(const struct api_view *view)
{
    return view->key ? view->key : "id";
}
