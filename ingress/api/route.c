#include "ingress/api/route.h"

const char *api_access_name(enum api_access access)
{
    static const char *const names[] = {
        [API_NOBODY] = "nobody",   [API_OPEN] = "anyone", [API_MEMBER] = "member",
        [API_MANAGER] = "manager", [API_ADMIN] = "admin", [API_OPERATOR] = "operator",
    };
    return names[access];
}

/* Takes the next "/segment" off `path`, and returns it without its slash. */
static struct bytes take_segment(const char **path)
{
    struct bytes segment = {*path + 1, strcspn(*path + 1, "/")};
    *path = segment.data + segment.size;
    return segment;
}

/* How many of the pattern's segments are literal, or 0 if `path` does not match it. */
static int closeness(const char *pattern, const char *path)
{
    int literal_count = 0;
    while (*pattern == '/' && *path == '/') {
        struct bytes wanted = take_segment(&pattern), given = take_segment(&path);
        if (wanted.data[0] == '{' && given.size > 0)
            continue;
        if (wanted.size != given.size || memcmp(wanted.data, given.data, given.size) != 0)
            return 0;
        literal_count++;
    }
    return *pattern || *path ? 0 : literal_count;
}

const struct api_route *api_route_find(struct arena *arena, const char *method, const char *path,
                                       const char **allow)
{
    /* Only the closest pattern counts, so that /events/replay is never taken for /events/{id}. */
    const struct api_route *found = NULL;
    int closest = 1;
    *allow = NULL;
    for (const struct api_resource *const *resource = api_resources; *resource; resource++)
        for (const struct api_route *route = (*resource)->routes; route->path; route++) {
            int close = closeness(route->path, path);
            if (close < closest)
                continue;
            if (close > closest) {
                found = NULL;
                *allow = NULL;
            }
            closest = close;
            *allow = *allow ? arena_format(arena, "%s, %s", *allow, route->method) : route->method;
            if (text_equal(route->method, method))
                found = route;
        }
    return found;
}

static bool names_id(const struct api_route *route, const char *name)
{
    if (route->view && text_equal(route->view->key, name))
        return false;
    size_t size = strlen(name);
    return text_equal(name, "id") || (size > 2 && text_equal(name + size - 2, "Id"));
}

struct api_path_part *api_route_parts(struct arena *arena, const struct api_route *route,
                                      const char *path)
{
    struct api_path_part *parts = NULL, **end = &parts;
    for (const char *pattern = route->path; *pattern;) {
        struct bytes wanted = take_segment(&pattern), given = take_segment(&path);
        if (wanted.data[0] != '{')
            continue;
        const char *name = arena_copy(arena, wanted.data + 1, wanted.size - 2);
        *end = ARENA_NEW(arena, struct api_path_part);
        **end = (struct api_path_part){name, names_id(route, name), given};
        end = &(*end)->next;
    }
    return parts;
}

bool api_route_reads(const struct api_route *route)
{
    return text_equal(route->method, "GET");
}

bool api_route_names_object(const struct api_route *route)
{
    if (!route->view)
        return false;
    const char *key = api_view_key(route->view);
    for (const char *brace = route->path; (brace = strchr(brace, '{')); brace++)
        if (text_starts_with(brace + 1, key) && brace[1 + strlen(key)] == '}')
            return true;
    return false;
}

bool api_route_lists(const struct api_route *route)
{
    return api_route_reads(route) && route->view && !api_route_names_object(route);
}

bool api_route_creates(const struct api_route *route)
{
    return text_equal(route->method, "POST") && route->view && !api_route_names_object(route);
}

int api_route_status(const struct api_route *route)
{
    if (route->status)
        return route->status;
    return api_route_creates(route) ? 201 : 200;
}

const struct api_field *api_route_fields(struct arena *arena, const struct api_route *route)
{
    static const struct api_field paging[] = {
        {"limit", API_INTEGER, .least = 1, .most = 1000, .fallback = "50"},
        {"cursor", API_ID},
        {0},
    };
    if (!api_route_lists(route))
        return route->fields;
    struct buffer *fields = buffer_new(arena);
    for (const struct api_field *field = route->fields; field && field->name; field++)
        buffer_add(fields, field, sizeof *field);
    buffer_add(fields, paging, sizeof paging);
    return (const struct api_field *)fields->data;
}
