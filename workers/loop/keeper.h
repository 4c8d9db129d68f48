/*
 * A thread that renews a worker's lease on a queue and does that queue's upkeep. It runs no job
 * and never touches Postgres, so a worker keeps its jobs however long they take.
 */
#pragma once

struct keeper;

/* Both names must outlive it. */
struct keeper *keeper_start(const char *worker, const char *queue);
void keeper_stop(struct keeper *keeper);
