/*
 * The sandbox around every command, which bubblewrap builds. Its own process namespace hides the
 * worker from the command, and ends all the command's descendants at once.
 */
#pragma once

#include "common/jobs/runner_file.h"

#define SANDBOX_SCRATCH "/dev/shm" /* empty at first, and gone afterwards */
#define SANDBOX_READY "sandbox-ready"

/* The descriptors that the words expect beyond the usual three. The command gets none of them. */
enum {
    SANDBOX_READY_DESCRIPTOR = 3, /* gets SANDBOX_READY just before the command starts */
    SANDBOX_INFO_DESCRIPTOR,      /* gets a JSON object with "child-pid" before that */
    SANDBOX_FILTER_DESCRIPTOR,    /* gives what sandbox_write_filter() wrote */
    SANDBOX_DESCRIPTOR_COUNT,
};

/* The command line that runs the file's command, ending with NULL; or NULL and an error. */
const char **sandbox_words(struct arena *arena, const struct runner_file *file,
                           struct error *error);

/* Writes the seccomp filter for the profile. */
MUST_CHECK bool sandbox_write_filter(const struct capability_profile *profile, int descriptor,
                                     struct error *error);
