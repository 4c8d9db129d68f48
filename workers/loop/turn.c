#include "workers/loop/turn.h"

#include "common/base/clock.h"
#include "common/base/shutdown.h"
#include "workers/loop/newer_jobs.h"
#include "workers/loop/runner.h"
#include "workers/loop/verdict.h"

#define PAYLOAD_BYTES_AT_ONCE (4 * MIB)

struct group {
    const struct job_type *type;
    struct jobs jobs;
    size_t payload_bytes;
};

/* A suspect runs alone. A job that was snoozed may be blocked again, and should not block others.
 */
static bool may_join(const struct group *group, const struct job *job)
{
    const struct job *first = group->jobs.items[0];
    return job_type_of(job) == group->type && !first->suspect && !job->suspect &&
           !first->snoozed_since_us == !job->snoozed_since_us &&
           group->payload_bytes + job->payload_size <= PAYLOAD_BYTES_AT_ONCE;
}

/* How many jobs like this one could begin now. */
static size_t room_for(const struct turn *turn, const struct job *job)
{
    const struct job_type *type = job_type_of(job);
    if (type->perform)
        return errands_room_for(turn->errands, job);
    return type->most_at_once ? type->most_at_once : SIZE_MAX;
}

/* Moves the first job that can begin, and those that may join it, out of what is left. */
static struct group next_group(struct turn *turn, struct arena *arena)
{
    struct group group = {.jobs = {ARENA_ARRAY(arena, struct job *, turn->left.count), 0}};
    size_t room = 0, kept = 0;
    for (size_t i = 0; i < turn->left.count; i++) {
        struct job *job = turn->left.items[i];
        if (group.jobs.count == 0)
            group.type = job_type_of(job);
        /* The room for errands differs from tenant to tenant. */
        if (group.jobs.count == 0 || group.type->perform)
            room = room_for(turn, job);
        if (group.jobs.count < room && (group.jobs.count == 0 || may_join(&group, job))) {
            group.jobs.items[group.jobs.count++] = job;
            group.payload_bytes += job->payload_size;
        } else {
            turn->left.items[kept++] = job;
        }
    }
    turn->left.count = kept;
    return group;
}

/* Returns false if the job is not to run: we must stop, or another worker has it now. */
static bool prepare(struct shift *shift, struct arena *arena, struct job *job)
{
    struct error *error = &shift->error;
    bool held = true, loaded = true;
    if (job->suspect)
        while (shift_must_repeat(
            shift, queue_mark_running(shift->queue, shift->worker->name, job, &held, error)))
            continue;
    if (job->payload_id && held)
        do
            loaded = queue_load_payload(shift->queue, arena, job, error);
        while (shift_must_repeat(shift, loaded || !error_is_outage(error)));

    if (!loaded && !error_is_outage(error))
        verdict_give_up(job, arena_text(arena, error->message));
    return held && !shutdown_requested();
}

/* Back to the front of what is left, in the array that it came from. */
static void put_back(struct turn *turn, struct job *job)
{
    struct jobs *left = &turn->left;
    memmove((void *)(left->items + 1), (void *)left->items, left->count++ * sizeof(struct job *));
    left->items[0] = job;
    job->verdict = JOB_SUCCEEDED;
    job->error = job->context = NULL;
}

static void follow_verdicts(struct turn *turn, const struct job_type *type, struct jobs judged)
{
    for (size_t i = judged.count; i-- > 0 && !type->perform;)
        if (judged.items[i]->verdict == JOB_PERFORM) {
            put_back(turn, judged.items[i]);
            judged.items[i] = NULL;
        }

    struct jobs final = {judged.items, 0};
    for (size_t i = 0; i < judged.count; i++) {
        if (judged.items[i] && judged.items[i]->verdict == JOB_PERFORM)
            errands_send(turn->errands, judged.items[i]);
        else if (judged.items[i])
            final.items[final.count++] = judged.items[i];
    }
    shift_settle(turn->shift, final);
}

static void run_group(struct turn *turn, struct arena *arena, struct group group)
{
    struct worker *worker = turn->shift->worker;
    struct run run = {.pool = worker->pool, .arena = arena};
    struct jobs judged = {0};
    bool is_shunned = job_is_repeat_suspect(group.jobs.items[0]), ready = true;

    if (is_shunned)
        pthread_mutex_lock(&worker->suspect_lock);
    for (size_t i = 0; i < group.jobs.count && ready; i++)
        ready = prepare(turn->shift, arena, group.jobs.items[i]);
    if (ready)
        judged = runner_run(&run, group.type, group.jobs);
    if (is_shunned)
        pthread_mutex_unlock(&worker->suspect_lock);

    follow_verdicts(turn, group.type, judged);
    turn->cut_off = run.cut_off;
}

/* Without a connection to spare they are put back, and soon go to whichever worker has one. */
static void run_slow_group(struct turn *turn, struct arena *arena, struct group group)
{
    sem_t *turns = &turn->shift->worker->slow_turns;
    int64_t until_ms = clock_monotonic_ms() + TURN_MS / 10;
    struct timespec until = {until_ms / 1000, until_ms % 1000 * 1000 * 1000};
    if (sem_clockwait(turns, CLOCK_MONOTONIC, &until) == 0) {
        run_group(turn, arena, group);
        sem_post(turns);
        return;
    }
    for (size_t i = group.jobs.count; i-- > 0;)
        put_back(turn, group.jobs.items[i]);
}

void turn_run(struct turn *turn)
{
    int64_t deadline_ms = clock_monotonic_ms() + TURN_MS;
    newer_jobs_leave(turn->shift, &turn->left);
    while (turn->left.count && !turn->cut_off && !shutdown_requested() &&
           clock_monotonic_ms() <= deadline_ms) {
        struct arena arena = {0};
        struct group group = next_group(turn, &arena);
        if (group.jobs.count && group.type->may_be_slow)
            run_slow_group(turn, &arena, group);
        else if (group.jobs.count)
            run_group(turn, &arena, group);
        else
            errands_await_return(turn->errands, TURN_MS / 10);
        arena_release(&arena);
    }
}
