/* Counting dead jobs by what killed them. */
#include <stdlib.h>

#include "common/base/clock.h"
#include "common/jobs/dlq_walk.h"

#define MOST_PAGES 20 /* of each queue, newest first */
#define MOST_GROUPS 100

static void count_job(json_t *groups, struct arena *scratch, const struct job *job)
{
    const char *gist = dead_error_gist(scratch, job->error);
    const char *key = arena_format(scratch, "%s\n%s\n%s", job->queue, job->type, gist);
    json_t *group = json_object_get(groups, key);
    if (!group) {
        group =
            must(json_pack("{ss, ss, ss, si, ss}", "queue", job->queue, "type", job->type, "error",
                           gist, "count", 0, "lastDiedAt", clock_text(dlq_died_us(job)).text));
        json_object_set_new(groups, key, group);
    }
    json_integer_set(json_object_get(group, "count"), json_get_integer(group, "count") + 1);
}

static bool count_queue(struct queue queue, struct arena *arena, const struct dead_filter *filter,
                        json_t *groups, bool *is_complete, struct error *error)
{
    struct dead_range range = {.from = "+", .to = "-", .reverse = true};
    bool read = true;
    for (int pages = 0; read && range.from && pages < MOST_PAGES; pages++) {
        struct arena scratch = {0};
        struct dead_page page = {0};
        read = queue_read_dead(queue, &scratch, filter, range, &page, error);
        for (size_t i = 0; i < page.count; i++)
            count_job(groups, &scratch, page.jobs[i]);
        range.from = page.last ? arena_format(arena, "(%s", page.last) : NULL;
        arena_release(&scratch);
    }
    *is_complete = *is_complete && !range.from;
    return read;
}

static int compare_largest_first(const void *left, const void *right)
{
    const json_t *a = *(json_t *const *)left, *b = *(json_t *const *)right;
    int64_t difference = json_get_integer(b, "count") - json_get_integer(a, "count");
    return difference ? (int)difference
                      : strcmp(json_get_text(b, "lastDiedAt"), json_get_text(a, "lastDiedAt"));
}

json_t *dlq_groups(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                   struct error *error)
{
    const char **names = dlq_queues(redis, arena, filter, error);
    if (!names)
        return NULL;
    json_t *groups = json_keep(arena, json_object()), *group;
    bool is_complete = true;
    for (; *names; names++)
        if (!count_queue((struct queue){redis, *names}, arena, filter, groups, &is_complete, error))
            return NULL;

    json_t **sorted = ARENA_ARRAY(arena, json_t *, json_object_size(groups) + 1);
    size_t count = 0;
    const char *key;
    json_object_foreach (groups, key, group)
        sorted[count++] = group;
    qsort(sorted, count, sizeof(json_t *), compare_largest_first);
    json_t *largest = json_array();
    for (size_t i = 0; i < MIN(count, MOST_GROUPS); i++)
        json_array_append(largest, sorted[i]);
    return json_keep(arena, json_pack("{so, sb}", "groups", largest, "isComplete",
                                      is_complete && count <= MOST_GROUPS));
}
