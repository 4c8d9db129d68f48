#include "ingress/api/route.h"
#include "tests/support/test.h"

static const char *allow;

static const char *pattern_of(const char *method, const char *path)
{
    const struct api_route *route = api_route_find(test_arena, method, path, &allow);
    return route ? route->path : NULL;
}

TEST(a_literal_segment_beats_a_named_one)
{
    CHECK_TEXT(pattern_of("GET", "/api/events/other"), "/api/events/{id}");
    CHECK_TEXT(pattern_of("GET", "/api/events/replay"), NULL);
    CHECK_TEXT(allow, "POST");
}

TEST(a_path_matches_whole_or_not_at_all)
{
    static const char *const paths[] = {
        "", "/", "*", "/api", "/api/user", "/api/users//", "/api/users/1/2"};
    for (size_t i = 0; i < COUNT_OF(paths); i++) {
        CHECK_TEXT(pattern_of("GET", paths[i]), NULL);
        CHECK_TEXT(allow, NULL);
    }
}

static void check_row(const struct api_route *route)
{
    CHECK(api_route_find(test_arena, route->method, route->path, &allow) == route);
    CHECK(route->summary && route->access != API_NOBODY);
    CHECK(route->view || (route->handler && !route->sql));
    CHECK_INTEGER(route->audit != NULL, !api_route_reads(route));
    if (api_route_creates(route))
        CHECK(pattern_of("GET", route->path) != NULL);
    if (api_route_lists(route))
        CHECK(pattern_of("GET", arena_format(test_arena, "%s/one", route->path)) != NULL);

    /* Both are bound by name, so a field could otherwise redirect a write to another object. */
    for (struct api_path_part *part = api_route_parts(test_arena, route, route->path); part;
         part = part->next)
        CHECK(!api_field_named(route->fields, part->name));
}

TEST(every_row_keeps_the_conventions)
{
    for (const struct api_resource *const *resource = api_resources; *resource; resource++)
        for (const struct api_route *route = (*resource)->routes; route->path; route++)
            check_row(route);
}
