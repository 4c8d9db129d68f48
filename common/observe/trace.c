#include "common/observe/trace.h"

#include <endian.h>
#include <inttypes.h>
#include <stdio.h>

#include "common/base/crypto.h"
#include "common/settings.h"

/* VERSION-TRACE-SPAN-FLAGS, where x is a lower-case hexadecimal digit. */
static const char shape[] = "xx-xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx-xxxxxxxxxxxxxxxx-xx";

bool trace_parse(const char *text, struct trace *trace)
{
    size_t size = sizeof shape - 1;
    if (!text || strlen(text) < size || text_starts_with(text, "ff"))
        return false;
    for (size_t i = 0; i < size; i++)
        if (!strchr(shape[i] == 'x' ? "0123456789abcdef" : "-", text[i]))
            return false;
    /* A later version may go on, after a dash. */
    if (text[size] && (text_starts_with(text, "00") || text[size] != '-'))
        return false;

    char parts[sizeof shape] = "";
    memcpy(parts, text, size);
    parts[35] = parts[52] = '\0';
    uint8_t flags;
    if (!hex_decode(parts + 3, &trace->id, sizeof trace->id) ||
        !hex_decode(parts + 36, &trace->span_id, sizeof trace->span_id) ||
        !hex_decode(parts + 53, &flags, 1))
        return false;
    trace->span_id = be64toh(trace->span_id);
    trace->is_sampled = flags & 1;
    return !uuid_is_nil(trace->id) && trace->span_id != 0;
}

struct traceparent trace_text(struct trace trace)
{
    uint64_t halves[2];
    memcpy(halves, &trace.id, sizeof halves);
    struct traceparent written;
    snprintf(written.text, sizeof written.text,
             "00-%016" PRIx64 "%016" PRIx64 "-%016" PRIx64 "-0%c", be64toh(halves[0]),
             be64toh(halves[1]), trace.span_id, trace.is_sampled ? '1' : '0');
    return written;
}

struct trace trace_join(const char *traceparent, struct uuid id)
{
    struct trace given;
    return trace_parse(traceparent, &given)
               ? given
               : (struct trace){id, .is_sampled = settings.otlp_endpoint != NULL};
}

struct trace trace_step(struct trace parent)
{
    crypto_random(&parent.span_id, sizeof parent.span_id);
    parent.span_id |= 1;
    return parent;
}

struct trace trace_of_run(const struct job *job)
{
    struct trace trace = trace_join(job->traceparent, job->id);
    memcpy(&trace.span_id, job->id.bytes + 8, sizeof trace.span_id); /* the id's random half */
    trace.span_id = (trace.span_id ^ (uint64_t)job->taken_us << 1) | 1;
    return trace;
}
