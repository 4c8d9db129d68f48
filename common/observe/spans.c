#include "common/observe/spans.h"

#include <curl/curl.h>
#include <inttypes.h>
#include <pthread.h>

#include "common/base/clock.h"
#include "common/base/version.h"
#include "common/net/percent.h"
#include "common/observe/metrics.h"
#include "common/settings.h"

#define MOST_WAITING (2 * MIB)
#define SEND_TIMEOUT_MS 3000L

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct buffer waiting; /* JSON objects, with commas between */

bool spans_are_wanted(void)
{
    return settings.otlp_endpoint != NULL;
}

static void write_attributes(struct buffer *out, const char *const *pairs)
{
    const char *separator = "";
    buffer_add_text(out, "\"attributes\":[");
    for (; pairs[0]; pairs += 2) {
        if (!pairs[1])
            continue;
        buffer_format(out, "%s{\"key\":\"%s\",\"value\":{\"stringValue\":", separator, pairs[0]);
        json_write_string(out, bytes_of(pairs[1]));
        buffer_add_text(out, "}}");
        separator = ",";
    }
    buffer_add_text(out, "]");
}

static void write_span(struct buffer *out, const struct span *span)
{
    buffer_format(out, "%s{\"traceId\":\"%.32s\",\"spanId\":\"%016" PRIx64 "\",",
                  out->size ? "," : "", trace_text(span->trace).text + 3, span->trace.span_id);
    if (span->parent_id)
        buffer_format(out, "\"parentSpanId\":\"%016" PRIx64 "\",", span->parent_id);
    buffer_format(out,
                  "\"kind\":%d,\"startTimeUnixNano\":\"%" PRId64
                  "000\",\"endTimeUnixNano\":\"%" PRId64 "000\",",
                  span->kind, span->started_us, MAX(clock_now_us(), span->started_us));
    write_attributes(out, span->attributes);
    if (span->error) {
        buffer_add_text(out, ",\"status\":{\"code\":2,\"message\":");
        json_write_string(out, bytes_of(span->error));
        buffer_add_text(out, "}");
    }
    buffer_add_text(out, ",\"name\":");
    json_write_string(out, bytes_of(span->name));
    buffer_add_text(out, "}");
}

void spans_add(const struct span *span)
{
    if (!spans_are_wanted() || !span->trace.is_sampled)
        return;
    pthread_mutex_lock(&lock);
    if (waiting.size < MOST_WAITING)
        write_span(&waiting, span);
    else
        metrics_count(METRIC_SPANS_DROPPED, NULL);
    pthread_mutex_unlock(&lock);
}

/* OTEL_EXPORTER_OTLP_HEADERS is NAME=VALUE pairs between commas, the values percent-encoded. */
static struct curl_slist *make_headers(struct arena *arena)
{
    struct curl_slist *headers = must(curl_slist_append(NULL, "Content-Type: application/json"));
    headers = must(curl_slist_append(headers, "Expect:"));
    char *rest = arena_text(arena, settings.otlp_headers);
    for (char *value; (value = strsep(&rest, ","));) {
        const char *name = strsep(&value, "=");
        const char *decoded = value ? percent_decode(arena, bytes_of(value)) : NULL;
        const char *line =
            arena_format(arena, "%s: %s", name + strspn(name, " "), decoded ? decoded : "");
        if (decoded && !strpbrk(line, "\r\n"))
            headers = must(curl_slist_append(headers, line));
    }
    return headers;
}

static size_t discard(const char *data, size_t one, size_t size, void *unused)
{
    (void)data, (void)one, (void)unused;
    return size;
}

static bool post(struct arena *arena, const struct buffer *body, struct error *error)
{
    struct curl_slist *headers = make_headers(arena);
    CURL *curl = must(curl_easy_init());
    curl_easy_setopt(curl, CURLOPT_URL,
                     arena_format(arena, "%s/v1/traces", settings.otlp_endpoint));
    curl_easy_setopt(curl, CURLOPT_PROXY, "");
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_FAILONERROR, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, SEND_TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_POSTFIELDS, body->data);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, discard);
    CURLcode code = curl_easy_perform(curl);
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);
    return code == CURLE_OK || fail(error, ERROR_UNAVAILABLE, "%s", curl_easy_strerror(code));
}

bool spans_send(const char *role, struct error *error)
{
    struct arena arena = {0};
    struct buffer *spans = buffer_new(&arena), *body = buffer_new(&arena);
    pthread_mutex_lock(&lock);
    *spans = waiting;
    waiting = (struct buffer){0};
    pthread_mutex_unlock(&lock);

    const char *service = settings.service_name ? settings.service_name : "hookfleet";
    buffer_add_text(body, "{\"resourceSpans\":[{\"resource\":{");
    write_attributes(body, SPAN_ATTRIBUTES("service.name", service, "service.version",
                                           hookfleet_version, "hookfleet.role", role));
    buffer_format(body, "},\"scopeSpans\":[{\"scope\":{\"name\":\"hookfleet\"},\"spans\":[%s]}]}]}",
                  buffer_text(spans));
    bool sent = spans->size == 0 || post(&arena, body, error);
    arena_release(&arena);
    return sent;
}
