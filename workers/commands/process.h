/* One run of a command in its sandbox, from the start to the death of its last process. */
#pragma once

#include <stdatomic.h>

#include "common/jobs/runner_file.h"

struct process_plan {
    const struct runner_file *file;
    const char *const *environment; /* "NAME=value", then NULL */
    struct bytes input;
    int timeout_ms;
    const atomic_bool *abandoned;
};

enum process_ending {
    PROCESS_EXITED,
    PROCESS_NO_SANDBOX, /* so the command did not start; `complaints` has why */
    PROCESS_TIMED_OUT,
    PROCESS_TOO_MUCH_OUTPUT,
    PROCESS_TOO_MUCH_MEMORY,
    PROCESS_TOO_MUCH_CPU,
    PROCESS_TOO_MANY_PROCESSES,
    PROCESS_ABANDONED,
};

struct process_outcome {
    enum process_ending ending;
    int status;              /* if it exited: its code, or 128 and the signal's number */
    struct bytes output;     /* its stdout */
    struct bytes complaints; /* the end of its stderr */
};

/* Blocks. The command dies with the calling thread. False if nothing at all could be started. */
MUST_CHECK bool process_run(struct arena *arena, const struct process_plan *plan,
                            struct process_outcome *outcome, struct error *error);
