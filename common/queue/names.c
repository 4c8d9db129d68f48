/* Which queues there are. */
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
