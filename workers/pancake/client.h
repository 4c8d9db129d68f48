/* Pancake's REST API, for a run whose secret is the connection's apiKey. */
#pragma once

#include "workers/connections/run.h"
#include "workers/pancake/reply.h"

#define PANCAKE_KEY "apiKey"

/*
 * Each puts its answer in `arena`. On failure its `items` is NULL, the job has its verdict, and the
 * run's result has the failure's `code`.
 */
struct pancake_reply pancake_get_sources(struct connection_run *run, struct arena *arena);
struct pancake_reply pancake_get_tags(struct connection_run *run, struct arena *arena);

/* A page of the leads modified in a window, and perhaps others. `cursor` is NULL at first. */
struct pancake_reply pancake_get_leads(struct connection_run *run, struct arena *arena,
                                       int64_t from_us, int64_t to_us, const char *cursor);

/* The zone in which the workspace writes its times. */
const char *pancake_zone(const struct connection *connection);

/* Fails the run for an answer that was readable, and yet cannot be right. */
void pancake_distrust(struct connection_run *run, const char *why);
