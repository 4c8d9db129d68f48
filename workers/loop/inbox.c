#include "workers/loop/inbox.h"

#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "common/jobs/jobs.h"

#define PAGE 500

bool inbox_read_job(struct arena *arena, struct bytes item, struct job *job, struct error *error)
{
    if (item.size > 2 * JOBS_LARGEST_ARGS)
        return fail(error, ERROR_INVALID, "args may be at most %zu KiB", JOBS_LARGEST_ARGS / KIB);
    json_t *fields = json_parse(arena, utf8_without_mark(item), error);
    if (!fields)
        return false;

    const char *tenant = arena_text(arena, json_get_text(fields, "tenant"));
    if (!tenant || !job_tenant_is_valid(tenant) || tenant[0] == '_')
        return fail(error, ERROR_INVALID, "a job needs a \"tenant\", which is its slug");
    json_object_del(fields, "tenant");

    struct job_order order;
    if (!jobs_read_order(arena, fields, &order, error) ||
        !jobs_check_args(arena, order.job.args, error))
        return false;
    if (order.queue || order.unique_key)
        return fail(error, ERROR_INVALID, "queue and uniqueKey are for the API, not for an inbox");
    *job = order.job;
    job->id = uuid_new();
    job->tenant = tenant;
    job->created_us = clock_now_us();
    jobs_choose_lane(arena, job);
    return true;
}

bool inbox_sort(struct queue queue, bool *more, struct error *error)
{
    struct arena arena = {0};
    redisReply *items = queue_peek_inbox(queue, &arena, PAGE, error);
    size_t count = items ? items->elements : 0;
    struct job **jobs = ARENA_ARRAY(&arena, struct job *, count);
    for (size_t i = 0; i < count; i++) {
        struct bytes item = redis_bytes(items->element[i]);
        struct error cause;
        jobs[i] = ARENA_NEW(&arena, struct job);
        if (!inbox_read_job(&arena, item, jobs[i], &cause))
            *jobs[i] = job_unreadable(&arena, item, cause.message);
    }
    bool sorted = items && (count == 0 || queue_push_from_inbox(queue, items, jobs, error));
    *more = sorted && count == PAGE;
    arena_release(&arena);
    return sorted;
}
