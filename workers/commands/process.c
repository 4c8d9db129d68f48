#include "workers/commands/process.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "workers/commands/sandbox.h"
#include "workers/commands/usage.h"

#define KEPT_COMPLAINTS (2 * KIB)

enum {
    CHECK_EVERY_MS = 100,
    LONGEST_DEATH_MS = 5000,
};

enum stream {
    STREAM_OUTPUT,
    STREAM_COMPLAINTS,
    STREAM_NOTES, /* from the sandbox */
    STREAM_COUNT,
};

/* A descriptor that is not open is -1. */
struct process {
    const struct process_plan *plan;
    pid_t pid;                           /* bubblewrap's, which also names its process group */
    int given[SANDBOX_DESCRIPTOR_COUNT]; /* by the number that each gets in the child */
    struct pollfd streams[STREAM_COUNT];
    struct buffer *heard[STREAM_COUNT];
};

static void close_once(int *descriptor)
{
    if (*descriptor >= 0)
        close(*descriptor);
    *descriptor = -1;
}

/* Keeps a copy, numbered so that putting the others in their places cannot overwrite it. */
static bool give(struct process *process, int number, int descriptor)
{
    process->given[number] = fcntl(descriptor, F_DUPFD_CLOEXEC, SANDBOX_DESCRIPTOR_COUNT);
    return process->given[number] >= 0;
}

static bool give_pipe(struct process *process, int number, enum stream stream)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    process->streams[stream] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    bool given = give(process, number, ends[1]);
    close(ends[1]);
    return given;
}

/* A file in memory, unlike a pipe, takes any input at once, whether or not it is ever read. */
static bool give_file(struct process *process, int number, struct bytes contents)
{
    int file = memfd_create("input", MFD_CLOEXEC | MFD_ALLOW_SEALING);
    bool given = file >= 0 && give(process, number, file) &&
                 pwrite(file, contents.data, contents.size, 0) == (ssize_t)contents.size;
    close_once(&file);
    return given;
}

static bool open_descriptors(struct process *process, struct error *error)
{
    const int *given = process->given;
    if (!give_file(process, STDIN_FILENO, process->plan->input) ||
        fcntl(given[STDIN_FILENO], F_ADD_SEALS, F_SEAL_WRITE | F_SEAL_GROW) != 0 ||
        !give_pipe(process, STDOUT_FILENO, STREAM_OUTPUT) ||
        !give_pipe(process, STDERR_FILENO, STREAM_COMPLAINTS) ||
        !give_pipe(process, SANDBOX_READY_DESCRIPTOR, STREAM_NOTES) ||
        !give(process, SANDBOX_INFO_DESCRIPTOR, given[SANDBOX_READY_DESCRIPTOR]) ||
        !give_file(process, SANDBOX_FILTER_DESCRIPTOR, bytes_of("")))
        return fail(error, ERROR_BUSY, "cannot open a command's streams: %m");
    if (!sandbox_write_filter(&process->plan->file->profile, given[SANDBOX_FILTER_DESCRIPTOR],
                              error))
        return false;
    lseek(given[SANDBOX_FILTER_DESCRIPTOR], 0, SEEK_SET);
    return true;
}

static bool spawn(struct process *process, const char **words, struct error *error)
{
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int number = 0; number < SANDBOX_DESCRIPTOR_COUNT; number++)
        posix_spawn_file_actions_adddup2(&actions, process->given[number], number);
    posix_spawn_file_actions_addclosefrom_np(&actions, SANDBOX_DESCRIPTOR_COUNT);

    posix_spawnattr_t attributes;
    sigset_t all, none;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigdefault(&attributes, &all);
    posix_spawnattr_setsigmask(&attributes, &none);
    posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGDEF | POSIX_SPAWN_SETSIGMASK);

    int cause = posix_spawnp(&process->pid, words[0], &actions, &attributes, (char *const *)words,
                             (char *const *)process->plan->environment);
    posix_spawnattr_destroy(&attributes);
    posix_spawn_file_actions_destroy(&actions);
    if (cause == ENOENT)
        return fail(error, ERROR_INVALID,
                    "this host cannot sandbox commands: bwrap is not on the worker's PATH; "
                    "install the package bubblewrap");
    return cause == 0 || fail(error, cause == EAGAIN || cause == ENOMEM ? ERROR_BUSY : ERROR_FAILED,
                              "cannot start bwrap: %s", strerrordesc_np(cause));
}

static void hear(struct process *process, enum stream stream)
{
    char data[16 * KIB];
    ssize_t size = read(process->streams[stream].fd, data, sizeof data);
    struct buffer *heard = process->heard[stream];
    if (size > 0)
        buffer_add(heard, data, (size_t)size);
    else if (size == 0 || errno != EINTR)
        close_once(&process->streams[stream].fd);

    if (stream == STREAM_COMPLAINTS && heard->size > KEPT_COMPLAINTS) {
        memmove(heard->data, heard->data + heard->size - KEPT_COMPLAINTS, KEPT_COMPLAINTS + 1);
        heard->size = KEPT_COMPLAINTS;
    }
}

/* Returns false once every stream has ended. Bubblewrap holds them open for as long as it lives. */
static bool listen_for(struct process *process, int64_t wait_ms)
{
    bool is_open = false;
    int ready = poll(process->streams, STREAM_COUNT, (int)MIN(MAX(wait_ms, 0), CHECK_EVERY_MS));
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        if (ready > 0 && process->streams[stream].revents)
            hear(process, stream);
        is_open = is_open || process->streams[stream].fd >= 0;
    }
    return is_open;
}

static bool has_started(const struct process *process)
{
    return strstr(buffer_text(process->heard[STREAM_NOTES]), SANDBOX_READY) != NULL;
}

/* The kernel can hold each process to a limit, but without a cgroup not their sum. */
static bool is_past_a_limit(const struct process *process, enum process_ending *ending)
{
    const struct capability_profile *profile = &process->plan->file->profile;
    if (!profile->is_confined || !has_started(process))
        return false;
    json_t *info =
        json_loads(buffer_text(process->heard[STREAM_NOTES]), JSON_DISABLE_EOF_CHECK, NULL);
    struct usage usage = usage_measure((int)json_get_integer(info, "child-pid"), profile);
    json_decref(info);
    if (usage.processes > profile->processes)
        *ending = PROCESS_TOO_MANY_PROCESSES;
    else if (usage.memory > profile->memory_mib * MIB)
        *ending = PROCESS_TOO_MUCH_MEMORY;
    else if (usage.cpu_ms > profile->cpu_ms)
        *ending = PROCESS_TOO_MUCH_CPU;
    else
        return false;
    return true;
}

static enum process_ending watch(struct process *process)
{
    const struct process_plan *plan = process->plan;
    int64_t now_ms = clock_monotonic_ms();
    int64_t deadline_ms = now_ms + plan->timeout_ms, weighed_ms = now_ms;
    for (;;) {
        bool is_running = listen_for(process, deadline_ms - now_ms);
        now_ms = clock_monotonic_ms();
        if (process->heard[STREAM_OUTPUT]->size > plan->file->profile.most_output)
            return PROCESS_TOO_MUCH_OUTPUT;
        if (!is_running)
            return has_started(process) ? PROCESS_EXITED : PROCESS_NO_SANDBOX;
        if (*plan->abandoned)
            return PROCESS_ABANDONED;
        if (now_ms >= deadline_ms)
            return PROCESS_TIMED_OUT;
        if (now_ms - weighed_ms < CHECK_EVERY_MS)
            continue;
        enum process_ending ending;
        if (is_past_a_limit(process, &ending))
            return ending;
        weighed_ms = clock_monotonic_ms();
    }
}

/* The group holds the sandbox's first process, with which the kernel ends all the others. */
static void kill_all(struct process *process)
{
    kill(-process->pid, SIGKILL);
    close_once(&process->streams[STREAM_OUTPUT].fd);
    int64_t deadline_ms = clock_monotonic_ms() + LONGEST_DEATH_MS;
    while (listen_for(process, CHECK_EVERY_MS) && clock_monotonic_ms() < deadline_ms)
        continue;
}

/* Its status as a shell would give it, or -1 if that is lost. */
static int reap(pid_t pid)
{
    int status;
    while (waitpid(pid, &status, 0) < 0)
        if (errno != EINTR)
            return -1;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

bool process_run(struct arena *arena, const struct process_plan *plan,
                 struct process_outcome *outcome, struct error *error)
{
    struct process process = {.plan = plan};
    for (int number = 0; number < SANDBOX_DESCRIPTOR_COUNT; number++)
        process.given[number] = -1;
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++) {
        process.streams[stream].fd = -1;
        process.heard[stream] = buffer_new(arena);
    }

    const char **words = sandbox_words(arena, plan->file, error);
    bool spawned = words && open_descriptors(&process, error) && spawn(&process, words, error);
    for (int number = 0; number < SANDBOX_DESCRIPTOR_COUNT; number++)
        close_once(&process.given[number]);
    if (spawned) {
        outcome->ending = watch(&process);
        if (outcome->ending != PROCESS_EXITED)
            kill_all(&process);
        outcome->status = reap(process.pid);
        outcome->output = buffer_bytes(process.heard[STREAM_OUTPUT]);
        outcome->complaints = buffer_bytes(process.heard[STREAM_COMPLAINTS]);
    }
    for (enum stream stream = 0; stream < STREAM_COUNT; stream++)
        close_once(&process.streams[stream].fd);
    return spawned;
}
