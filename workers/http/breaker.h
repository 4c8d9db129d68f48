/*
 * A circuit breaker that the whole fleet shares, under hf:breaker:NAME. Five failures within twice
 * HOOKFLEET_BREAKER_MS open it. After HOOKFLEET_BREAKER_MS it admits one call, the probe, whose
 * outcome closes it or opens it anew. While Redis is away it admits everything.
 */
#pragma once

#include "common/redis/client.h"

/* One call's dealings with a breaker. */
struct breaker {
    struct redis *redis;
    struct arena *arena;
    const char *name;
    const char *probe; /* private: our token, if this call is the probe */
};

enum breaker_news {
    BREAKER_WELL,
    BREAKER_FAILED,
    BREAKER_UNKNOWN, /* the call was broken off */
};

/* Whether a call that takes up to `timeout_ms` may go ahead. If not, sets how long to wait. */
MUST_CHECK bool breaker_admit(struct breaker *breaker, int timeout_ms, int64_t *wait_ms);

/* For each call that was admitted. */
void breaker_report(const struct breaker *breaker, enum breaker_news news);
