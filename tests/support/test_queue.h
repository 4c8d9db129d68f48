/* A new queue on the Redis behind REDIS_URL, and short ways to work it. */
#pragma once

#include "common/queue/take.h"
#include "tests/support/test.h"

/* Lasts until the end of the test. */
struct queue test_queue(void);

/* A job whose body is its label. `lane` is "tenant" or "tenant:name". */
struct job *test_job(const char *lane, const char *label);

void test_push(struct queue queue, struct job *job);
struct jobs test_take(struct queue queue, const char *worker, size_t most);
void test_settle(struct queue queue, struct jobs jobs);

/* The jobs' labels, with spaces between. */
const char *test_labels(struct jobs jobs);

/* "ready running waiting delayed dead", as numbers. */
const char *test_counts(struct queue queue);

/* Runs COMMAND hf:{QUEUE}:SUFFIX WORDS..., as an admin would by hand. */
redisReply *test_redis(struct queue queue, const char *command, const char *suffix,
                       const char *const *words);
