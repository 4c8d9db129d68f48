#include "workers/jira/circles.h"

#include "common/base/crypto.h"
#include "common/base/json.h"

enum {
    MOST_IDLE_PAGES = 8,
};

static struct digest digest_end(const json_t *issues)
{
    struct arena arena = {0};
    const json_t *last = json_array_get(issues, json_array_size(issues) - 1);
    struct digest end = crypto_sha256(bytes_of(last ? json_text(&arena, last) : ""));
    arena_release(&arena);
    return end;
}

bool jira_goes_in_circles(struct jira_circles *circles, struct arena *arena, const json_t *issues)
{
    if (!circles->page_ends)
        circles->page_ends = map_new(arena);
    struct digest end = digest_end(issues);
    circles->idle_pages = map_get(circles->page_ends, BYTES_IN(end)) ? circles->idle_pages + 1 : 0;
    map_put(circles->page_ends, BYTES_IN(end), circles);
    return circles->idle_pages >= MOST_IDLE_PAGES;
}
