#include "workers/pancake/sources.h"

#include "workers/pancake/client.h"

/* The `id` and `name` of each source that has not been removed. NULL on failure. */
static json_t *fetch_sources(struct connection_run *run)
{
    struct arena *arena = run->errand->arena;
    const json_t *items = pancake_get_sources(run, arena).items;
    if (!items)
        return NULL;
    json_t *sources = json_keep(arena, json_array());
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        const char *id = pancake_id(arena, json_object_get(item, "id"));
        if (id && !json_is_true(json_object_get(item, "is_removed")))
            json_array_append_new(
                sources, json_pack("{ss ss?}", "id", id, "name", json_get_text(item, "name")));
    }
    return sources;
}

static void test(struct connection_run *run)
{
    json_t *sources = fetch_sources(run);
    if (!sources)
        return;
    size_t count = json_array_size(sources);
    json_object_set_new(run->result, "message",
                        json_sprintf("Connected, with %zu source%s", count, count == 1 ? "" : "s"));
    json_object_set_new(run->result, "sourcesCount", json_integer((json_int_t)count));
    json_object_set(run->result, "sources", sources);
}

void pancake_test_perform(struct errand *errand)
{
    static const struct connection_task task = {CONNECTION_TASK_TEST, PANCAKE_KEY, .work = test};
    connection_run(errand, &task);
}
