/* Spans, which go to OTEL_EXPORTER_OTLP_ENDPOINT as OTLP/HTTP in JSON. Nothing waits for that. */
#pragma once

#include "common/observe/trace.h"

/* OTLP's own numbers. */
enum span_kind {
    SPAN_SERVER = 2,
    SPAN_CLIENT = 3,
    SPAN_CONSUMER = 5,
};

#define SPAN_ATTRIBUTES(...) ((const char *const[]){__VA_ARGS__, NULL})

struct span {
    const char *name;
    enum span_kind kind;
    struct trace trace; /* at this span */
    uint64_t parent_id; /* 0 if it has none */
    int64_t started_us;
    const char *error;             /* NULL if it went well */
    const char *const *attributes; /* pairs of name and text; a NULL text leaves its pair out */
};

/* Whether spans are sent at all, and so worth putting together. */
bool spans_are_wanted(void);

/* Ends a span now. It is dropped if its trace is not sampled, or too many are waiting. */
void spans_add(const struct span *span);

/* Sends those that are waiting. They are lost if that fails. */
MUST_CHECK bool spans_send(const char *role, struct error *error);
