/* A process that writes to a log of its own, hears no Ctrl-C, and does not outlive us. */
#pragma once

#include <sys/types.h>

#include "common/base/arena.h"
#include "common/base/error.h"

/* Words for a program. They last as long as `arena`. */
#define CHILD_WORDS(arena, ...) child_words(arena, (const char *const[]){__VA_ARGS__, NULL})
const char *const *child_words(struct arena *arena, const char *const *words);

/*
 * A path to the child's `home` that works whether or not its user may enter the folders above
 * that, such as /root: it goes through a descriptor which is opened before the user changes.
 */
#define CHILD_HOME "/proc/self/fd/100"

struct child {
    const char *name;
    const char *const *words;
    const char *log_path;
    int orphan_signal; /* what it gets if we die */

    /* Optional. */
    const char *home;
    const char *input;
    bool bare_environment; /* rather than ours, which holds the keys */
    uid_t user;            /* with `group`; 0 to stay as we are */
    gid_t group;

    /* Private. */
    pid_t pid;       /* 0 when it is not running */
    int status;      /* of its last run, from waitpid() */
    off_t log_start; /* where that run's lines begin */
};

MUST_CHECK bool child_start(struct child *child, struct error *error);

/* Never blocks. */
bool child_is_running(struct child *child);

/* Waits for the child to end, and kills it if that takes too long. */
void child_await(struct child *child, int64_t deadline_ms);

void child_signal(const struct child *child, int signal_number);

/* The status that it last exited with, or -1 if a signal ended it. */
int child_exit_status(const struct child *child);

/* Says how the child ended, and what it said last. */
void child_explain(const struct child *child, struct error *error);

/* Once the log is large, moves its lines to a second file, in place of that file's. */
void child_trim_log(struct child *child);
