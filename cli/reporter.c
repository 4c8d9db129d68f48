#include "cli/reporter.h"

#include "common/base/thread.h"
#include "common/observe/metrics.h"
#include "common/observe/spans.h"
#include "common/settings.h"

#define EVERY_MS 1000

static pthread_t thread;
static struct bell stop;

static void *report(void *role)
{
    struct redis *redis = redis_new(&settings.redis);
    struct error error;
    for (bool stopping = false, spans_failing = false; !stopping;) {
        stopping = bell_wait(stop, EVERY_MS);
        if (!metrics_flush(redis, &error))
            log_debug("metrics are kept until Redis is back", "error", error.message);
        if (spans_are_wanted())
            log_changes(&spans_failing, "sending spans", spans_send(role, &error), &error);
    }
    redis_free(redis);
    return NULL;
}

void reporter_start(const char *role)
{
    stop = bell_open();
    thread = thread_start("reporter", report, (void *)role);
}

void reporter_stop(void)
{
    bell_ring(stop);
    pthread_join(thread, NULL);
    bell_close(stop);
}
