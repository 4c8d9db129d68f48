/* Putting webhooks where they are safe: in Redis or, failing that, in the Postgres outbox. */
#pragma once

#include "common/queue/job.h"
#include "ingress/crew.h"

struct deposit {
    struct chore chore;
    struct job job;
    bool stored;
    struct store *store;
};

struct store;

struct store *store_start(struct event_base *base);
void store_stop(struct store *store);

/* Resumes the deposit's chore once `stored` is known. Deposits that wait together share one write.
 */
void store_put(struct store *store, struct deposit *deposit);

/* Whether Redis took the latest write, which is a trial one at least twice a second. */
bool store_reaches_redis(const struct store *store);

/* Whether, with Redis away, the latest write to the outbox failed too. */
bool store_outbox_refuses(const struct store *store);
