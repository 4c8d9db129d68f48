/* W3C trace context: which trace some work belongs to, and which span it follows from. */
#pragma once

#include "common/queue/job.h"

struct trace {
    struct uuid id;
    uint64_t span_id; /* 0 at the root */
    bool is_sampled;
};

struct traceparent {
    char text[56];
};

/* `text` may be NULL. */
MUST_CHECK bool trace_parse(const char *text, struct trace *trace);
struct traceparent trace_text(struct trace trace);

/* The trace that `traceparent` names or, failing that, a new one whose id is `id`. */
struct trace trace_join(const char *traceparent, struct uuid id);

/* The same trace, at a new span. */
struct trace trace_step(struct trace parent);

/* The span of this run of a job that a worker has taken. Each call gives the same. */
struct trace trace_of_run(const struct job *job);
