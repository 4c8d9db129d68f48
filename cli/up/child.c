#include "cli/up/child.h"

#include <fcntl.h>
#include <grp.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/sendfile.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/clock.h"

enum {
    HOME_DESCRIPTOR = 100, /* as in CHILD_HOME */
    EXIT_CANNOT_RUN = 127,
    LAST_WORDS_SIZE = 360,
    LARGEST_LOG = 16 * MIB,
};

const char *const *child_words(struct arena *arena, const char *const *words)
{
    size_t count = 0;
    while (words[count])
        count++;
    return memcpy(ARENA_ARRAY(arena, const char *, count + 1), words, count * sizeof *words);
}

/* A file in memory rather than a pipe, which another user could not open again by name. */
static bool redirect_input(const char *text)
{
    int file = memfd_create("input", MFD_CLOEXEC);
    return file >= 0 && pwrite(file, text, strlen(text), 0) >= 0 && dup2(file, STDIN_FILENO) >= 0;
}

static bool open_home(const char *path)
{
    int home = open(path, O_PATH | O_DIRECTORY | O_CLOEXEC);
    return home >= 0 && dup2(home, HOME_DESCRIPTOR) >= 0 && chdir("/") == 0;
}

static bool become(uid_t user, gid_t group)
{
    return setgroups(0, NULL) == 0 && setgid(group) == 0 && setuid(user) == 0;
}

static _Noreturn void execute(const struct child *child, int log, pid_t parent)
{
    static char *const bare[] = {"PATH=/usr/local/bin:/usr/bin:/bin", "LC_ALL=C", NULL};

    /* Our handlers would take a signal that is meant for the child as one for us. */
    signal(SIGTERM, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    signal(SIGHUP, SIG_DFL);

    /* The orphan's signal comes last, as a change of user clears it. */
    if (setsid() >= 0 && dup2(log, STDOUT_FILENO) >= 0 && dup2(log, STDERR_FILENO) >= 0 &&
        redirect_input(child->input ? child->input : "") &&
        (!child->home || open_home(child->home)) &&
        (!child->user || become(child->user, child->group)) &&
        prctl(PR_SET_PDEATHSIG, child->orphan_signal) == 0 && getppid() == parent)
        execvpe(child->words[0], (char *const *)child->words,
                child->bare_environment ? bare : environ);
    dprintf(log, "cannot run %s: %m\n", child->words[0]);
    _exit(EXIT_CANNOT_RUN);
}

bool child_start(struct child *child, struct error *error)
{
    int log = open(child->log_path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
    if (log < 0)
        return fail(error, ERROR_FAILED, "cannot write %s: %m", child->log_path);
    child->log_start = lseek(log, 0, SEEK_END);

    pid_t parent = getpid(), pid = fork();
    if (pid == 0)
        execute(child, log, parent);
    if (pid < 0)
        error_set(error, ERROR_FAILED, "cannot start %s: %m", child->name);
    close(log);
    child->pid = MAX(pid, 0);
    return pid > 0;
}

bool child_is_running(struct child *child)
{
    if (child->pid && waitpid(child->pid, &child->status, WNOHANG) != 0)
        child->pid = 0;
    return child->pid != 0;
}

void child_await(struct child *child, int64_t deadline_ms)
{
    while (child_is_running(child)) {
        if (clock_monotonic_ms() > deadline_ms)
            child_signal(child, SIGKILL);
        poll(NULL, 0, 10);
    }
}

void child_signal(const struct child *child, int signal_number)
{
    if (child->pid)
        kill(child->pid, signal_number);
}

int child_exit_status(const struct child *child)
{
    return WIFEXITED(child->status) ? WEXITSTATUS(child->status) : -1;
}

/* The whole lines that end the last run's log and fit, or else the end of its last line. */
static const char *read_last_words(const struct child *child, char text[static LAST_WORDS_SIZE])
{
    int log = open(child->log_path, O_RDONLY | O_CLOEXEC);
    if (log < 0)
        return "";
    off_t start = MAX(lseek(log, 0, SEEK_END) - (LAST_WORDS_SIZE - 1), child->log_start);
    ssize_t size = pread(log, text, LAST_WORDS_SIZE - 1, start);
    close(log);
    text[MAX(size, 0)] = '\0';
    const char *line_end = strchr(text, '\n');
    return start > child->log_start && line_end && line_end[1] ? line_end + 1 : text;
}

void child_explain(const struct child *child, struct error *error)
{
    char text[LAST_WORDS_SIZE];
    if (WIFSIGNALED(child->status))
        error_set(error, ERROR_FAILED, "%s was ended by SIG%s", child->name,
                  sigabbrev_np(WTERMSIG(child->status)));
    else if (child_exit_status(child) == EXIT_SUCCESS)
        error_set(error, ERROR_FAILED, "%s stopped", child->name);
    else
        error_set(error, ERROR_FAILED, "%s failed: %s (see %s)", child->name,
                  read_last_words(child, text), child->log_path);
}

/* The child keeps its descriptor, so the file is copied and emptied rather than renamed. */
void child_trim_log(struct child *child)
{
    struct stat status;
    if (stat(child->log_path, &status) != 0 || status.st_size < LARGEST_LOG)
        return;
    char older_path[PATH_MAX];
    snprintf(older_path, sizeof older_path, "%s.1", child->log_path);
    int log = open(child->log_path, O_RDWR | O_CLOEXEC);
    if (log < 0)
        return;
    int older = open(older_path, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0600);
    if (older >= 0) {
        while (sendfile(older, log, NULL, LARGEST_LOG) > 0)
            continue;
        close(older);
    }
    if (ftruncate(log, 0) == 0)
        child->log_start = 0;
    close(log);
}
