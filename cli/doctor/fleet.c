/* Checks of the fleet itself: its clocks, its key and its jobs. */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/doctor/exam.h"
#include "cli/doctor/fleet.sql.h"
#include "cli/secrets/survey.h"
#include "common/base/clock.h"
#include "common/jobs/scheduling.h"
#include "common/queue/stats.h"
#include "common/settings.h"
#include "workers/commands/commands.h"

enum {
    NOTABLE_SKEW_S = 2,
    HARMFUL_SKEW_S = 60,
    LONGEST_OUTBOX_WAIT_S = 60,
};

/* This host's own time, without the correction that the fleet takes from Postgres. */
static int64_t host_now_us(void)
{
    return clock_now_us() - clock_correction_us();
}

/* The server read `server_us` between `before_us` and now, so a slow reply is never taken for skew.
 */
static void report_skew(struct exam *exam, const char *server, int64_t server_us, int64_t before_us)
{
    int64_t ahead_us = server_us - host_now_us(), behind_us = before_us - server_us;
    int64_t skew_s =
        (MAX(ahead_us, behind_us) + MICROSECONDS_PER_SECOND / 2) / MICROSECONDS_PER_SECOND;
    if (skew_s < NOTABLE_SKEW_S)
        exam_report(exam, FINE, NULL, "%s's clock agrees with this host's", server);
    else
        exam_report(exam, skew_s < HARMFUL_SKEW_S ? WARNING : PROBLEM,
                    "Run NTP, such as chrony or systemd-timesyncd, on every host.",
                    "clock skew: %s is %" PRId64 " s %s this host", server, skew_s,
                    ahead_us > 0 ? "ahead of" : "behind");
}

static void check_postgres_clock(struct exam *exam)
{
    int64_t before_us = host_now_us();
    struct db_row row;
    if (exam_query(exam, sql_read_postgres_clock, &row))
        report_skew(exam, "Postgres", db_integer(row, "now_us"), before_us);
}

static void check_redis_clock(struct exam *exam)
{
    struct error error;
    int64_t before_us = host_now_us();
    const redisReply *time = exam_ask(exam, exam->master, REDIS_WORDS("TIME"), &error);
    if (!time) {
        exam_blind(exam, &error);
        return;
    }
    int64_t seconds = strtoll(time->element[0]->str, NULL, 10);
    int64_t fraction_us = strtoll(time->element[1]->str, NULL, 10);
    report_skew(exam, "Redis", seconds * MICROSECONDS_PER_SECOND + fraction_us, before_us);
}

static void check_key(struct exam *exam)
{
    struct error error;
    struct secret_survey survey = {0};
    if (!settings.encryption_key)
        exam_report(exam, WARNING, "Run this with the settings that the roles have.",
                    "could not see: INTEGRATION_ENCRYPTION_KEY is not set");
    else if (!secrets_survey(exam->pool, exam->arena, &survey, &error))
        exam_blind(exam, &error);
    else if (json_array_size(survey.unreadable) > 0)
        exam_report(
            exam, PROBLEM,
            "Restore the key that they were stored under; or make it "
            "INTEGRATION_ENCRYPTION_KEY_OLD and run `hookfleet rotate-key`.",
            "INTEGRATION_ENCRYPTION_KEY does not open %zu of the stored secrets, such as %s",
            json_array_size(survey.unreadable),
            json_string_value(json_array_get(survey.unreadable, 0)));
    else if (survey.old > 0)
        exam_report(exam, WARNING, "Run `hookfleet rotate-key` before you drop that key.",
                    "only INTEGRATION_ENCRYPTION_KEY_OLD opens %zu of the stored secrets",
                    survey.old);
    else
        exam_report(exam, FINE, NULL, "opens every stored secret (%zu)", survey.current);
}

static void check_outbox(struct exam *exam)
{
    struct db_row row;
    if (!exam_query(exam, sql_measure_outbox, &row))
        return;
    int64_t count = db_integer(row, "jobs"), oldest_s = db_integer(row, "oldest_s");
    if (count == 0)
        exam_report(exam, FINE, NULL, "empty");
    else
        exam_report(exam, oldest_s > LONGEST_OUTBOX_WAIT_S ? PROBLEM : FINE,
                    "Workers relay the outbox to Redis: start one, and mend any finding on Redis.",
                    "%" PRId64 " waiting, the oldest for %" PRId64 " s", count, oldest_s);
}

static void check_queues(struct exam *exam)
{
    struct error error;
    exam->queues = queue_stats(exam->redis, exam->arena, &error);
    if (exam->queues)
        exam_report(exam, FINE, NULL, "all %zu can be read", json_array_size(exam->queues));
    else
        exam_report(
            exam, PROBLEM,
            strstr(error.message, "TRYAGAIN")
                ? "Finish the slot's migration; `redis-cli --cluster fix` mends a broken one."
                : "Mend what Redis names. The user needs the ACL in docs/deployment.md.",
            "the queues cannot be read: %s", error.message);
}

/* Reports on one queue, unless all is well with it. */
static void check_workers_of(struct exam *exam, const json_t *queue)
{
    const char *name = json_get_text(queue, "name");
    int64_t jobs = json_get_integer(queue, "ready") + json_get_integer(queue, "running") +
                   json_get_integer(queue, "waiting") + json_get_integer(queue, "delayed");
    if (jobs > 0 && json_get_integer(queue, "workers") == 0)
        exam_report(exam, PROBLEM, "Start `hookfleet worker`, with that queue in any --queues.",
                    "the queue %s has jobs (%" PRId64 ") and no live worker", name, jobs);
    else if (jobs > 0 && json_is_true(json_object_get(queue, "paused")))
        exam_report(exam, WARNING, "Resume it when its jobs should run.",
                    "the queue %s has jobs (%" PRId64 ") and is paused", name, jobs);
}

static void check_dead_jobs_of(struct exam *exam, const json_t *queue)
{
    const char *name = json_get_text(queue, "name");
    int64_t dead = json_get_integer(queue, "dead");
    if (dead > 0)
        exam_report(exam, WARNING,
                    arena_format(exam->arena,
                                 "Read their errors with `hookfleet dlq list --queue %s`, mend the "
                                 "cause and replay them.",
                                 name),
                    "the queue %s has dead jobs (%" PRId64 ")", name, dead);
}

static void check_each_queue(struct exam *exam, void (*check)(struct exam *, const json_t *),
                             const char *all_well)
{
    size_t before = json_array_size(exam->findings);
    for (size_t i = 0; i < json_array_size(exam->queues); i++)
        check(exam, json_array_get(exam->queues, i));
    if (exam->queues && json_array_size(exam->findings) == before)
        exam_report(exam, FINE, NULL, "%s", all_well);
}

static void check_workers(struct exam *exam)
{
    check_each_queue(exam, check_workers_of, "no job lacks a worker");
}

static void check_dead_jobs(struct exam *exam)
{
    check_each_queue(exam, check_dead_jobs_of, "none");
}

static void check_scheduler(struct exam *exam)
{
    const char *name, *remedy = "Start `hookfleet scheduler`; if one runs, read its log.";
    struct error error;
    struct db_row row;
    if (!exam->has_redis || !exam_query(exam, sql_measure_timers, &row))
        return;
    if (!scheduling_find_scheduler(exam->redis, exam->arena, &name, &error))
        exam_blind(exam, &error);
    else if (name)
        exam_report(exam, FINE, NULL, "%s is at work", name);
    else if (db_integer(row, "schedules") > 0)
        exam_report(exam, PROBLEM, remedy, "there are schedules (%s) and no scheduler at work",
                    db_text(row, "schedules"));
    else
        exam_report(exam, db_boolean(row, "is_overdue") ? WARNING : FINE, remedy,
                    "none is at work, so the built-in crons wait");
}

static void check_sandbox(struct exam *exam)
{
    struct error error;
    if (!settings.runners)
        exam_report(exam, FINE, NULL, "none is needed, as HOOKFLEET_RUNNERS is not set");
    else if (commands_try_sandbox(exam->arena, &error))
        exam_report(exam, FINE, NULL, "this user can run commands on this host");
    else
        exam_report(exam, PROBLEM, "Give the workers' hosts what docs/commands.md lists.", "%s",
                    error.message);
}

const struct check fleet_checks[] = {
    {"postgres-clock", ON_POSTGRES, check_postgres_clock},
    {"redis-clock", ON_EACH_MASTER, check_redis_clock},
    {"encryption-key", ON_SCHEMA, check_key},
    {"outbox", ON_SCHEMA, check_outbox},
    {"queues", ON_REDIS, check_queues},
    {"workers", ON_REDIS, check_workers},
    {"scheduler", ON_SCHEMA, check_scheduler},
    {"dead-jobs", ON_REDIS, check_dead_jobs},
    {"sandbox", ON_NOTHING, check_sandbox},
    {0},
};
