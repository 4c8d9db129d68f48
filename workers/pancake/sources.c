#include "workers/pancake/sources.h"

#include "workers/loop/verdict.h"
#include "workers/pancake/client.h"
#include "workers/pancake/sources.sql.h"
#include "workers/pancake/state.h"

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

json_t *pancake_sync_tags(struct connection_run *run)
{
    struct arena *arena = run->errand->arena;
    const json_t *items = pancake_get_tags(run, arena).items;
    struct db_transaction *transaction = items ? connection_run_begin(run, arena) : NULL;
    if (!transaction)
        return NULL;
    json_t *tags = json_keep(arena, json_object());
    for (size_t i = 0; i < json_array_size(items); i++) {
        const json_t *item = json_array_get(items, i);
        const char *id = pancake_id(arena, json_object_get(item, "id"));
        if (id && json_get_text(item, "text"))
            json_object_set(tags, id, json_object_get(item, "text"));
    }
    pancake_state_send(transaction, &run->connection, sql_store_tags,
                       DB_ARGUMENTS({"tags", json_text(arena, tags)}));
    return errand_commit(run->errand, transaction) ? tags : NULL;
}

static void sync_sources(struct connection_run *run)
{
    struct arena *arena = run->errand->arena;
    const json_t *sources = fetch_sources(run);
    struct db_transaction *transaction = sources ? connection_run_begin(run, arena) : NULL;
    if (!transaction)
        return;
    pancake_state_open(transaction, &run->connection);
    pancake_state_send(transaction, &run->connection, sql_store_sources,
                       DB_ARGUMENTS({"sources", json_text(arena, sources)}));
    pancake_state_send(transaction, &run->connection, sql_note_sources_synced, NULL);
    if (!errand_commit(run->errand, transaction))
        return;
    json_object_set_new(run->result, "sources", json_integer((json_int_t)json_array_size(sources)));
    const json_t *tags = pancake_sync_tags(run);
    if (tags)
        json_object_set_new(run->result, "tags", json_integer((json_int_t)json_object_size(tags)));
}

void pancake_sources_perform(struct errand *errand)
{
    static const struct connection_task task = {CONNECTION_TASK_CHORE, PANCAKE_KEY,
                                                .ticks_often = true, .work = sync_sources};
    connection_run(errand, &task);
}
