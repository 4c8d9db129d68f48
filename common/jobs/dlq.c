/* Reading the dead-letter queues. */
#include "common/jobs/dlq_walk.h"

#include <inttypes.h>
#include <stdlib.h>

#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "common/jobs/jobs.h"
#include "common/queue/take.h"

#define LONGEST_ERROR (8 * KIB)

static struct dlq_place place_of(const struct job *job)
{
    char *dash;
    int64_t died_ms = strtoll(job->entry_id, &dash, 10);
    return (struct dlq_place){died_ms, strtoll(dash + 1, NULL, 10), job->queue};
}

int64_t dlq_died_us(const struct job *job)
{
    return MIN(place_of(job).died_ms, INT64_MAX / 1000) * 1000;
}

bool dlq_cursor_read(struct arena *arena, const char *cursor, struct dlq_place *place)
{
    char *rest = arena_text(arena, cursor);
    const char *died_ms = strsep(&rest, "-"), *sequence = strsep(&rest, "-");
    place->queue = rest;
    return rest && integer_parse(died_ms, 1, INT64_MAX, &place->died_ms) &&
           integer_parse(sequence, 0, INT64_MAX, &place->sequence);
}

const char *dlq_cursor_text(struct arena *arena, struct dlq_place place)
{
    return arena_format(arena, "%" PRId64 "-%" PRId64 "-%s", place.died_ms, place.sequence,
                        place.queue);
}

const char **dlq_queues(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                        struct error *error)
{
    if (!filter->queue)
        return queue_names(redis, arena, error);
    const char **names = ARENA_ARRAY(arena, const char *, 2);
    names[0] = job_queue_name_is_valid(filter->queue) ? filter->queue : NULL;
    return names;
}

static json_t *describe(const struct job *job)
{
    struct arena arena = {0};
    json_t *object =
        json_pack("{ss, ss, ss, ss, ss?, ss, si, si, ss, ss}", "id", uuid_text(job->id).text,
                  "queue", job->queue, "type", job->type, "tenant", job->tenant, "lane", job->lane,
                  "error", utf8_clean(&arena, bytes_of(job->error), LONGEST_ERROR), "attempts",
                  job->failures, "replayCount", job->replay, "createdAt",
                  clock_text(job->created_us).text, "diedAt", clock_text(dlq_died_us(job)).text);
    arena_release(&arena);
    return must(object);
}

struct listed {
    struct dlq_place place;
    json_t *object;
};

static int compare_newest_first(const void *left, const void *right)
{
    const struct dlq_place *a = left, *b = right;
    if (a->died_ms != b->died_ms)
        return a->died_ms > b->died_ms ? -1 : 1;
    if (a->sequence != b->sequence)
        return a->sequence > b->sequence ? -1 : 1;
    return strcmp(a->queue, b->queue);
}

/* Adds to `found` up to `most` of the queue's jobs that follow `after`, which may be NULL. */
static bool list_queue(struct queue queue, struct arena *arena, const struct dead_filter *filter,
                       const struct dlq_place *after, size_t most, struct buffer *found,
                       struct error *error)
{
    struct dead_range range = {.from = "+", .to = "-", .reverse = true};
    if (after)
        range.from = arena_format(arena, "%s%" PRId64 "-%" PRId64,
                                  strcmp(queue.name, after->queue) > 0 ? "" : "(", after->died_ms,
                                  after->sequence);
    bool read = true;
    while (read && range.from && most > 0) {
        struct arena scratch = {0};
        struct dead_page page = {0};
        read = queue_read_dead(queue, &scratch, filter, range, &page, error);
        for (size_t i = 0; i < page.count && most > 0; i++, most--) {
            struct listed listed = {place_of(page.jobs[i]),
                                    json_keep(arena, describe(page.jobs[i]))};
            buffer_add(found, &listed, sizeof listed);
        }
        range.from = page.last ? arena_format(arena, "(%s", page.last) : NULL;
        arena_release(&scratch);
    }
    return read;
}

json_t *dlq_list(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
                 size_t limit, const char **cursor, struct error *error)
{
    struct dlq_place after;
    if (*cursor && !dlq_cursor_read(arena, *cursor, &after)) {
        error_set(error, ERROR_INVALID, "cursor must be the nextCursor of an earlier page");
        return NULL;
    }
    const char **names = dlq_queues(redis, arena, filter, error);
    if (!names)
        return NULL;
    struct buffer *found = buffer_new(arena);
    for (; *names; names++)
        if (!list_queue((struct queue){redis, *names}, arena, filter, *cursor ? &after : NULL,
                        limit + 1, found, error))
            return NULL;

    struct listed *listed = (struct listed *)found->data;
    size_t count = found->size / sizeof *listed;
    if (count > 0)
        qsort(listed, count, sizeof *listed, compare_newest_first);
    json_t *objects = json_keep(arena, json_array());
    for (size_t i = 0; i < MIN(count, limit); i++)
        json_array_append(objects, listed[i].object);
    *cursor = count > limit ? dlq_cursor_text(arena, listed[limit - 1].place) : NULL;
    return objects;
}

static json_t *describe_fully(struct arena *arena, struct job *job)
{
    json_t *object = json_keep(arena, describe(job));
    if (!jobs_type_is_public(job->type))
        json_object_del(job->args, "tenantId"); /* which no reply may hold */
    json_object_set(object, "args", job->args ? job->args : json_null());
    json_set_body(arena, object, job->body.size ? job->body : bytes_of(""));
    if (job->body.size == 0)
        json_object_set_new(object, "body", json_null());
    return object;
}

bool dlq_show(struct redis *redis, struct arena *arena, const struct dead_filter *filter,
              json_t **found, struct error *error)
{
    *found = NULL;
    const char **names = dlq_queues(redis, arena, filter, error);
    for (; names && *names && !*found; names++) {
        struct queue queue = {redis, *names};
        struct dead_page page;
        if (!queue_read_dead(queue, arena, filter, (struct dead_range){0}, &page, error))
            return false;
        if (page.count == 0)
            continue;
        /* One whose payload is gone is shown without it. */
        struct job *job = page.jobs[0];
        if (job->payload_id && !queue_load_payload(queue, arena, job, error) &&
            error->kind != ERROR_INVALID)
            return false;
        *found = describe_fully(arena, job);
    }
    return names != NULL;
}

/* Without an end, a replay would go on for ever over jobs that die again. */
static bool fix_ends(struct dlq_action *action, struct arena *arena, struct error *error)
{
    json_t *ends = json_keep(arena, json_object());
    const char **names = dlq_queues(action->redis, arena, &action->filter, error);
    for (; names && *names; names++) {
        const char *newest = queue_newest_dead((struct queue){action->redis, *names}, arena, error);
        if (!newest)
            return false;
        json_object_set_new(ends, *names, json_string(newest));
    }
    action->ends = names ? ends : NULL;
    return names != NULL;
}

bool dlq_walk(struct dlq_action *action, struct arena *arena, dlq_visitor *visit,
              struct error *error)
{
    action->done = action->skipped = 0;
    bool well = action->ends || fix_ends(action, arena, error);
    const char *name;
    json_t *end;
    json_object_foreach (action->ends, name, end)
        for (struct dead_range range = {"-", json_string_value(end)}; well && range.from;) {
            struct arena scratch = {0};
            struct dead_page page = {0};
            well = queue_read_dead((struct queue){action->redis, name}, &scratch, &action->filter,
                                   range, &page, error) &&
                   (page.count == 0 || visit(action, &scratch, page, error));
            range.from = page.last ? arena_format(arena, "(%s", page.last) : NULL;
            arena_release(&scratch);
        }
    return well;
}

static bool count_page(struct dlq_action *action, struct arena *arena, struct dead_page page,
                       struct error *error)
{
    (void)arena, (void)error;
    action->done += page.count;
    return true;
}

bool dlq_count(struct dlq_action *action, struct arena *arena, struct error *error)
{
    return dlq_walk(action, arena, count_page, error);
}
