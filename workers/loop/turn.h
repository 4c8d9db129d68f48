/* Working through the jobs of one take, in groups that can share a transaction. */
#pragma once

#include "workers/loop/errands.h"

/* After this long, what has not begun goes back to the queue for whoever is free. */
#define TURN_MS 1000

struct turn {
    struct shift *shift;
    struct errands *errands;
    struct jobs left; /* not settled, nor on an errand */
    bool cut_off;     /* from Postgres */
};

/* Goes on until no job is left, time is up, Postgres is out of reach or shutdown is requested. */
void turn_run(struct turn *turn);
