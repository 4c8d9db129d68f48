/* Which queues there are. */
#include <stdio.h>
#include <stdlib.h>

#include "common/queue/script.h"

const char *const queue_built_in_names[] = {QUEUE_EVENTS, QUEUE_SYNC, QUEUE_DELIVERIES,
                                            QUEUE_DEFAULT, NULL};

static bool is_built_in(const char *name)
{
    const char *const *built_in = queue_built_in_names;
    while (*built_in && !text_equal(*built_in, name))
        built_in++;
    return *built_in != NULL;
}

static int compare_names(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char **queue_names(struct redis *redis, struct arena *arena, struct error *error)
{
    redisReply *members = redis_run(
        redis, redis_command(arena, QUEUE_NAMES_KEY, REDIS_WORDS("SMEMBERS", QUEUE_NAMES_KEY)),
        error);
    if (!members)
        return NULL;

    const char **names =
        ARENA_ARRAY(arena, const char *, members->elements + COUNT_OF(queue_built_in_names));
    size_t count = 0;
    for (; queue_built_in_names[count]; count++)
        names[count] = queue_built_in_names[count];
    for (size_t i = 0; i < members->elements; i++) {
        const char *name = members->element[i]->str;
        if (job_queue_name_is_public(name) && !is_built_in(name))
            names[count++] = name;
    }
    qsort((void *)names, count, sizeof *names, compare_names);
    return names;
}

bool queue_check_exists(struct queue queue, struct error *error)
{
    if (is_built_in(queue.name))
        return true;
    struct arena arena = {0};
    const char **names = queue_names(queue.redis, &arena, error);
    bool found = false;
    for (const char **name = names; names && *name; name++)
        found = found || text_equal(*name, queue.name);
    if (names && !found)
        error_set(error, ERROR_INVALID, "there is no queue \"%.64s\"", queue.name);
    arena_release(&arena);
    return found;
}

bool queue_register(struct queue queue, struct error *error)
{
    struct arena arena = {0};
    struct redis_command *add =
        redis_command(&arena, QUEUE_NAMES_KEY, REDIS_WORDS("SADD", QUEUE_NAMES_KEY, queue.name));
    bool added = redis_run(queue.redis, add, error) != NULL;
    arena_release(&arena);
    return added;
}

static bool register_inbox(struct redis *redis, struct arena *arena, const char *key,
                           struct error *error)
{
    int size = (int)(strlen(key) - strlen("hf:{}:inbox"));
    struct queue queue = {redis, arena_format(arena, "%.*s", size, key + strlen("hf:{"))};
    return !job_queue_name_is_public(queue.name) || is_built_in(queue.name) ||
           queue_register(queue, error);
}

bool queue_discover(struct redis *redis, struct queue_search *search, struct error *error)
{
    struct arena arena = {0};
    size_t count = 0;
    const struct endpoint *masters = redis_masters(redis, &arena, &count, error);
    const redisReply *page = NULL;
    if (masters) {
        struct redis_command *scan =
            redis_command(&arena, NULL,
                          REDIS_WORDS("SCAN", *search->cursor ? search->cursor : "0", "MATCH",
                                      "hf:{*}:inbox", "COUNT", "1000"));
        scan->node = &masters[search->master % count];
        page = redis_run(redis, scan, error);
    }
    bool is_well = page != NULL;
    for (size_t i = 0; is_well && i < page->element[1]->elements; i++)
        is_well = register_inbox(redis, &arena, page->element[1]->element[i]->str, error);
    snprintf(search->cursor, sizeof search->cursor, "%s", page ? page->element[0]->str : "0");
    search->master += text_equal(search->cursor, "0");
    arena_release(&arena);
    return is_well;
}
