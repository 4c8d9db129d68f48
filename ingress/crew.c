#include "ingress/crew.h"

#include <stdlib.h>

#include "common/settings.h"

struct crew {
    const struct crew_plan *plan;
    struct db_pool *pool;
    struct mailbox to_do, done;
    struct event *turn_ending, *work_done;
    struct letter *given, **given_end; /* in this turn of the loop */
    size_t load;
    pthread_t threads[];
};

static void *labour(void *argument)
{
    struct crew *crew = argument;
    struct redis *redis = redis_new(&settings.redis);
    for (struct letter *chores;
         (chores = mailbox_take(&crew->to_do, crew->plan->chores_at_once, WAIT_FOREVER));) {
        crew->plan->work((struct chore *)chores, crew->pool, redis);
        mailbox_post(&crew->done, chores);
    }
    redis_free(redis);
    return NULL;
}

static void hand_over(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct crew *crew = argument;
    mailbox_post(&crew->to_do, crew->given);
    crew->given = NULL;
    crew->given_end = &crew->given;
}

static void resume_done(int unused, short what, void *argument)
{
    (void)unused, (void)what;
    struct crew *crew = argument;
    struct chore *chore = (struct chore *)mailbox_take(&crew->done, SIZE_MAX, 0);
    for (struct chore *next; chore; chore = next) {
        next = chore_next(chore);
        crew->load--;
        chore->resume(chore);
    }
}

struct crew *crew_start(struct event_base *base, const struct crew_plan *plan)
{
    struct crew *crew = must_allocate(sizeof *crew + plan->thread_count * sizeof(pthread_t));
    crew->plan = plan;
    crew->pool = db_pool_new(settings.database_url, plan->thread_count);
    crew->given_end = &crew->given;
    mailbox_open(&crew->to_do);
    mailbox_open(&crew->done);
    crew->turn_ending = must(event_new(base, -1, 0, hand_over, crew));
    crew->work_done =
        must(event_new(base, crew->done.bell.descriptor, EV_READ | EV_PERSIST, resume_done, crew));
    event_add(crew->work_done, NULL);
    for (size_t i = 0; i < plan->thread_count; i++)
        crew->threads[i] = thread_start(plan->name, labour, crew);
    return crew;
}

void crew_give(struct crew *crew, struct chore *chore)
{
    if (!crew->given)
        event_active(crew->turn_ending, 0, 0); /* runs after the events that are already due */
    chore->letter.next = NULL;
    *crew->given_end = &chore->letter;
    crew->given_end = &chore->letter.next;
    crew->load++;
}

size_t crew_load(const struct crew *crew)
{
    return crew->load;
}

void crew_stop(struct crew *crew)
{
    hand_over(-1, 0, crew);
    mailbox_close(&crew->to_do);
    for (size_t i = 0; i < crew->plan->thread_count; i++)
        pthread_join(crew->threads[i], NULL);
    resume_done(-1, 0, crew);

    event_free(crew->turn_ending);
    event_free(crew->work_done);
    mailbox_free(&crew->to_do);
    mailbox_free(&crew->done);
    db_pool_free(crew->pool);
    free(crew);
}
