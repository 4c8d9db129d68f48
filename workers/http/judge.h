/* What a reply means, and what becomes of the job that got it. */
#pragma once

#include "workers/http/fetch.h"

/*
 * Gives the job its verdict, unless the call succeeded. A 429 or an open breaker snoozes it, a
 * refusal or an impossible request kills it, and all else uses an attempt. It never comes back
 * sooner than the reply asks.
 */
void judge_job(struct job *job, const struct fetch_reply *reply);

enum fetch_outcome judge_status(int status);

/* Reads Retry-After, as seconds or as a date, up to a day. 0 if it is NULL, junk or past. */
int64_t judge_retry_after_ms(const char *value, int64_t now_us);
