/* Turning the timers that are due into jobs. */
#pragma once

#include "scheduler/lock.h"
#include "scheduler/timetable.h"

/*
 * Enqueues what is due by `now_us` for as long as the lock is held, and moves those timers on. A
 * timer that is far behind gets only a share, and `more` is then set. A queue that fails is left
 * for next time, and holds up no other.
 */
MUST_CHECK bool tick_all(struct timetable *timetable, struct lock *lock, int64_t now_us, bool *more,
                         struct error *error);
