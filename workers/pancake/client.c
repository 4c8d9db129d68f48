#include "workers/pancake/client.h"

#include "common/base/clock.h"
#include "common/net/percent.h"
#include "common/rules/fold.h"
#include "common/rules/zone.h"
#include "common/settings.h"
#include "workers/http/judge.h"

const char *pancake_zone(const struct connection *connection)
{
    const char *zone = json_get_text(connection->config, "timeZone");
    return zone ? zone : "UTC";
}

static void judge(struct connection_run *run, const struct pancake_reply *reply, int64_t wait_ms)
{
    const char *error = arena_format(run->errand->arena, "%s: %s", reply->code, reply->error);
    json_object_set_new(run->result, "code", json_string(reply->code));
    if (text_equal(reply->code, PANCAKE_UNAUTHORIZED))
        run->rejection = error;
    else
        judge_job(run->errand->job,
                  &(struct fetch_reply){reply->outcome, error, .wait_ms = wait_ms});
}

void pancake_distrust(struct connection_run *run, const char *why)
{
    judge(run,
          &(struct pancake_reply){.code = PANCAKE_BAD_REPLY, .error = why, .outcome = FETCH_FAILED},
          0);
}

/* The key is in the URL, so that must go nowhere else. */
static struct pancake_reply get(struct connection_run *run, struct arena *arena, const char *path,
                                const char *query)
{
    const struct connection *connection = &run->connection;
    const char *base = connection->base_url ? connection->base_url : settings.pancake_base_url;
    int base_size = (int)strlen(base) - (base[strlen(base) - 1] == '/');
    struct bytes trimmed = fold_trim(bytes_of(run->secret));
    const char *key = arena_copy(arena, trimmed.data, trimmed.size);
    struct fetch_request request = {
        .url = arena_format(arena, "%.*s/workspaces/%s/%s?api_key=%s%s", base_size, base,
                            percent_encode(arena, connection->site), path,
                            percent_encode(arena, key), query),
        .headers = FETCH_HEADERS("accept: application/json"),
        .timeout_ms = settings.pancake_timeout_ms,
        .service = "pancake",
        .operation = path,
        .breaker = connection_run_breaker(run),
        .is_operators = !connection->base_url,
    };
    struct fetch_reply fetched = fetch_into(run->errand, arena, &request);
    struct pancake_reply reply = pancake_reply_read(arena, &fetched, key);
    if (!reply.items)
        judge(run, &reply, fetched.wait_ms);
    return reply;
}

struct pancake_reply pancake_get_sources(struct connection_run *run, struct arena *arena)
{
    return get(run, arena, "sources", "");
}

struct pancake_reply pancake_get_tags(struct connection_run *run, struct arena *arena)
{
    return get(run, arena, "pages/pancake_tags", "");
}

static const char *local_time(struct arena *arena, const char *zone, int64_t instant_us)
{
    struct civil_time time = zone_to_civil(zone, instant_us);
    return arena_format(arena, "%04d-%02d-%02dT%02d:%02d:%02d", time.year, time.month, time.day,
                        time.hour, time.minute, time.second);
}

struct pancake_reply pancake_get_leads(struct connection_run *run, struct arena *arena,
                                       int64_t from_us, int64_t to_us, const char *cursor)
{
    /* A second wider at each end, as the filter has no fractions and may leave its ends out. */
    const char *zone = pancake_zone(&run->connection);
    const char *filter =
        arena_format(arena,
                     "{\"fields\":[{\"field_name\":\"modified_on\",\"type\":\"$date_time\","
                     "\"value\":[\"%s\",\"%s\"]}]}",
                     local_time(arena, zone, from_us - MICROSECONDS_PER_SECOND),
                     local_time(arena, zone, to_us + MICROSECONDS_PER_SECOND));
    return get(run, arena, "lead/records",
               arena_format(arena, "&view_id=all&filter=%s%s%s", percent_encode(arena, filter),
                            cursor ? "&cursor=" : "", cursor ? percent_encode(arena, cursor) : ""));
}
