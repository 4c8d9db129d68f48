/* Checks of each Redis master. Managed servers often forbid CONFIG, so INFO is used where it can.
 */
#include <inttypes.h>
#include <stdlib.h>

#include "cli/doctor/exam.h"
#include "common/settings.h"

enum {
    OLDEST_VERSION = 7,
    CROWDED_PERCENT = 80,
    FULL_PERCENT = 98,
};

/* The value on INFO's line `name:value`, or NULL. */
static const char *info_text(struct exam *exam, const char *name)
{
    const char *label = arena_format(exam->arena, "\n%s:", name);
    const char *line = exam->master->info ? strstr(exam->master->info, label) : NULL;
    if (!line)
        return NULL;
    const char *value = line + strlen(label);
    return arena_copy(exam->arena, value, strcspn(value, "\r\n"));
}

static int64_t info_number(struct exam *exam, const char *name)
{
    const char *text = info_text(exam, name);
    return text ? strtoll(text, NULL, 10) : 0;
}

/* Whether INFO has that line. If not, reports that it could not be seen. */
static bool info_shows(struct exam *exam, const char *name)
{
    if (info_text(exam, name))
        return true;
    exam_report(exam, WARNING, "Allow this user the INFO command, or ask the server's provider.",
                "could not see %s in INFO", name);
    return false;
}

/* NULL if the server will not say. */
static const char *config_text(struct exam *exam, const char *name)
{
    const redisReply *pairs =
        exam_ask(exam, exam->master, REDIS_WORDS("CONFIG", "GET", name), &(struct error){0});
    const redisReply *value = pairs ? redis_field(pairs, name) : NULL;
    return value ? value->str : NULL;
}

static void check_reachable(struct exam *exam)
{
    static const char remedy[] = "Start Redis, or correct REDIS_URL (rediss:// if it speaks TLS). "
                                 "Its other checks were passed over.";
    struct error error;
    size_t count = 0;
    const struct endpoint *endpoints = redis_masters(exam->redis, exam->arena, &count, &error);
    if (!endpoints) {
        exam_report(exam, PROBLEM, remedy, "%s", error.message);
        return;
    }
    exam->masters = ARENA_ARRAY(exam->arena, struct master, count);
    for (const struct endpoint *at = endpoints; at < endpoints + count; at++) {
        struct master master = {at, arena_format(exam->arena, "%s:%d", at->host, at->port)};
        if (!exam_ask(exam, &master, REDIS_WORDS("PING"), &error)) {
            exam_report(exam, PROBLEM, remedy, "%s", error.message);
            continue;
        }
        const redisReply *info = exam_ask(exam, &master, REDIS_WORDS("INFO"), &error);
        master.info = info ? info->str : NULL;
        exam->masters[exam->master_count++] = master;
        exam_report(exam, FINE, NULL, "%s answers", master.name);
    }
    exam->has_redis = exam->master_count == count;
}

static void check_version(struct exam *exam)
{
    if (info_shows(exam, "redis_version"))
        exam_report(exam, info_number(exam, "redis_version") < OLDEST_VERSION ? PROBLEM : FINE,
                    "Upgrade to Redis 7 or later.", "Redis %s", info_text(exam, "redis_version"));
}

static void check_eviction(struct exam *exam)
{
    const char *policy = config_text(exam, "maxmemory-policy");
    if (!policy && !info_shows(exam, "maxmemory_policy"))
        return;
    policy = policy ? policy : info_text(exam, "maxmemory_policy");
    bool safe = text_equal(policy, "noeviction");
    exam_report(exam, safe ? FINE : PROBLEM,
                "CONFIG SET maxmemory-policy noeviction, and put the same in redis.conf.",
                "maxmemory-policy is %s%s", policy,
                safe ? "" : ", so a full Redis evicts jobs or locks");
}

static void check_persistence(struct exam *exam)
{
    if (!info_shows(exam, "aof_enabled"))
        return;
    enum severity unsaved = settings.wait_replicas > 0 ? WARNING : PROBLEM;
    const char *sync = config_text(exam, "appendfsync");
    if (text_equal(info_text(exam, "aof_last_write_status"), "err") ||
        text_equal(info_text(exam, "rdb_last_bgsave_status"), "err"))
        exam_report(exam, PROBLEM, "Free its disk, or mend what its log names.",
                    "its last write to disk failed, which makes it refuse jobs");
    else if (!info_number(exam, "aof_enabled"))
        exam_report(exam, unsaved, "CONFIG SET appendonly yes, and put the same in redis.conf.",
                    "appendonly is no, so it forgets queued jobs when it crashes");
    else if (!sync)
        exam_report(exam, WARNING, "Ask the server's provider whether appendfsync is always.",
                    "appendonly is yes; could not see appendfsync, as CONFIG is forbidden");
    else if (!text_equal(sync, "always"))
        exam_report(exam, text_equal(sync, "everysec") ? WARNING : unsaved,
                    "CONFIG SET appendfsync always, and put the same in redis.conf.",
                    "appendfsync is %s, so a power cut loses the latest jobs", sync);
    else
        exam_report(exam, FINE, NULL, "appendonly is yes, and appendfsync is always");
}

static void check_memory(struct exam *exam)
{
    if (!info_shows(exam, "used_memory"))
        return;
    int64_t limit = info_number(exam, "maxmemory");
    if (limit <= 0) {
        exam_report(exam, FINE, NULL, "%s in use, with no maxmemory",
                    info_text(exam, "used_memory_human"));
        return;
    }
    int64_t used =
        info_number(exam, "used_memory") - info_number(exam, "mem_not_counted_for_evict");
    int64_t percent = used * 100 / limit;
    enum severity short_of_full = percent >= CROWDED_PERCENT ? WARNING : FINE;
    exam_report(exam, percent >= FULL_PERCENT ? PROBLEM : short_of_full,
                "Raise maxmemory or add workers. While Redis is full, jobs wait in the outbox.",
                "%" PRId64 "%% of maxmemory is in use", percent);
}

static void check_connections(struct exam *exam)
{
    if (!info_shows(exam, "maxclients"))
        return;
    int64_t used = info_number(exam, "connected_clients"), most = info_number(exam, "maxclients");
    exam_report(exam, used * 100 >= most * CROWDED_PERCENT ? WARNING : FINE,
                "Raise maxclients before you add processes.",
                "%" PRId64 " in use, of the %" PRId64 " that maxclients allows", used, most);
}

static void check_replicas(struct exam *exam)
{
    if (!info_shows(exam, "role"))
        return;
    int online = 0, wanted = settings.wait_replicas;
    for (const char *at = exam->master->info; (at = strstr(at, ",state=online")); at++)
        online++;
    const char *guarded = info_text(exam, "min_slaves_good_slaves");
    const char *least = guarded ? config_text(exam, "min-replicas-to-write") : NULL;

    if (!text_equal(info_text(exam, "role"), "master"))
        exam_report(exam, PROBLEM, "Point REDIS_URL at the master, or at its Sentinels.",
                    "this server is itself a replica");
    else if (least && strtol(guarded, NULL, 10) < strtol(least, NULL, 10))
        exam_report(exam, PROBLEM, "Start more replicas, or lower min-replicas-to-write.",
                    "it refuses jobs, having fewer replicas than min-replicas-to-write");
    else if (online < wanted)
        exam_report(exam, PROBLEM, "Start more replicas, or lower HOOKFLEET_WAIT_REPLICAS.",
                    "%d online and HOOKFLEET_WAIT_REPLICAS is %d, so jobs stay in the outbox",
                    online, wanted);
    else if (online > 0 && wanted == 0)
        exam_report(exam, WARNING, "Set HOOKFLEET_WAIT_REPLICAS=1.",
                    "%d online and none is waited for, so a failover loses the latest jobs",
                    online);
    else
        exam_report(exam, FINE, NULL, "%d online, and HOOKFLEET_WAIT_REPLICAS is %d", online,
                    wanted);
}

const struct check redis_checks[] = {
    {"redis", ON_NOTHING, check_reachable},
    {"redis-version", ON_EACH_MASTER, check_version},
    {"redis-eviction", ON_EACH_MASTER, check_eviction},
    {"redis-persistence", ON_EACH_MASTER, check_persistence},
    {"redis-memory", ON_EACH_MASTER, check_memory},
    {"redis-connections", ON_EACH_MASTER, check_connections},
    {"redis-replicas", ON_EACH_MASTER, check_replicas},
    {0},
};
