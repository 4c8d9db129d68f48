/* What all the processes of a sandbox use together, as its own /proc shows. */
#pragma once

#include "common/jobs/runner_file.h"

struct usage {
    int processes;
    int64_t cpu_ms; /* also of those that have ended */
    size_t memory;  /* that they have made their own */
};

/* Of the sandbox with that "child-pid". What the profile does not limit may be left at 0. */
struct usage usage_measure(int child_pid, const struct capability_profile *profile);
