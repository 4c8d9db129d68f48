#include "workers/commands/sandbox.h"

#include <errno.h>
#include <pthread.h>
#include <seccomp.h>
#include <stdlib.h>
#include <sys/socket.h>

#include "common/settings.h"

/*
 * The sandbox's first process, whose death the kernel has already tied to the worker's. Should the
 * worker have died before that, nobody reads the descriptor, and the command never starts.
 * The command gets a process group of its own, so that `kill 0` does not reach bubblewrap.
 */
static const char first_process[] = "[ \"$1\" = 0 ] || ulimit -d \"$1\" || exit; shift; "
                                    "echo " SANDBOX_READY " >&3 || exit; exec 3>&-; "
                                    "(exec /usr/bin/setsid \"$@\"); exit";

/* RLIMIT_DATA also counts what is only reserved, such as 8 MiB for each thread's stack. */
#define RESERVED_MIB 512

#define ADD(words, ...) add_words(words, (const char *const[]){__VA_ARGS__, NULL})

enum access {
    ACCESS_READ,
    ACCESS_WRITE,
    ACCESS_NONE,
};

struct mount {
    const char *path;
    enum access access;
};

static void add_words(struct buffer *words, const char *const *more)
{
    for (; *more; more++)
        buffer_add(words, more, sizeof *more);
}

/* Outer folders first, so that the rule for the nearest one holds. */
static int compare_mounts(const void *left, const void *right)
{
    const struct mount *a = left, *b = right;
    int order = strcmp(a->path, b->path);
    return order ? order : (int)a->access - (int)b->access;
}

static const char *resolve(struct arena *arena, const char *path)
{
    if (path[0] != '/')
        path = arena_format(arena, "%s/%s", settings.runners, path);
    return realpath(path, arena_allocate(arena, PATH_MAX));
}

static bool add_files(struct arena *arena, struct buffer *words,
                      const struct capability_profile *profile, struct error *error)
{
    enum access usual = profile->is_confined ? ACCESS_READ : ACCESS_WRITE;
    struct mount *mounts = ARENA_ARRAY(arena, struct mount, json_array_size(profile->write) + 3);
    size_t count = 0;
    mounts[count++] = (struct mount){"/", usual};
    mounts[count++] = (struct mount){settings.runners, usual};
    if (settings.private_folder)
        mounts[count++] = (struct mount){settings.private_folder, ACCESS_NONE};
    for (size_t i = 0; i < json_array_size(profile->write); i++) {
        const char *path = resolve(arena, json_string_value(json_array_get(profile->write, i)));
        if (!path)
            return fail(error, ERROR_FAILED, "profile.write[%zu] cannot be found: %m", i);
        mounts[count++] = (struct mount){path, ACCESS_WRITE};
    }

    qsort(mounts, count, sizeof *mounts, compare_mounts);
    for (const struct mount *mount = mounts; mount < mounts + count; mount++) {
        if (mount->access == ACCESS_NONE)
            ADD(words, "--tmpfs", mount->path);
        else
            ADD(words, mount->access == ACCESS_WRITE ? "--bind" : "--ro-bind", mount->path,
                mount->path);
    }
    if (settings.private_folder)
        ADD(words, "--remount-ro", settings.private_folder);
    return true;
}

static void add_kernel_folders(struct arena *arena, struct buffer *words, int memory_mib)
{
    ADD(words, "--proc", "/proc", "--dev", "/dev");
    if (memory_mib)
        ADD(words, "--size", arena_format(arena, "%zu", memory_mib * MIB));
    ADD(words, "--tmpfs", SANDBOX_SCRATCH, "--remount-ro", "/dev");

    /* Root needs no capability to write to these. */
    ADD(words, "--ro-bind-try", "/proc/sys", "/proc/sys", "--ro-bind-try", "/sys", "/sys");
}

const char **sandbox_words(struct arena *arena, const struct runner_file *file, struct error *error)
{
    const struct capability_profile *profile = &file->profile;
    struct buffer *words = buffer_new(arena);
    ADD(words, "bwrap", "--unshare-pid", "--unshare-ipc", "--as-pid-1", "--die-with-parent",
        "--cap-drop", "ALL", "--info-fd", arena_format(arena, "%d", SANDBOX_INFO_DESCRIPTOR));
    if (!profile->network)
        ADD(words, "--unshare-net");
    ADD(words, "--seccomp", arena_format(arena, "%d", SANDBOX_FILTER_DESCRIPTOR));
    if (!add_files(arena, words, profile, error))
        return NULL;
    add_kernel_folders(arena, words, profile->memory_mib);

    ADD(words, "--chdir", settings.runners, "--", "/bin/sh", "-c", first_process, "sandbox",
        arena_format(arena, "%zu",
                     profile->memory_mib ? (profile->memory_mib + RESERVED_MIB) * KIB : 0));
    for (size_t i = 0; i < json_array_size(file->command); i++)
        ADD(words, json_string_value(json_array_get(file->command, i)));
    buffer_add(words, &(const char *){NULL}, sizeof(const char *));
    return (const char **)words->data;
}

/* A network namespace does not stop these: a socket that is a file, or one to a hypervisor. */
static int forbid_local_sockets(scmp_filter_ctx filter)
{
    const struct {
        int call;
        struct scmp_arg_cmp when; /* zeroed for always */
    } rules[] = {
        {SCMP_SYS(socket), SCMP_A0(SCMP_CMP_MASKED_EQ, UINT32_MAX, AF_UNIX)},
        {SCMP_SYS(socket), SCMP_A0(SCMP_CMP_MASKED_EQ, UINT32_MAX, AF_VSOCK)},
        /* One of a pair of these, or of the SOCK_RAW that it also matches, can send anywhere. */
        {SCMP_SYS(socketpair), SCMP_A1(SCMP_CMP_MASKED_EQ, 0xE, SOCK_DGRAM)},
        {SCMP_SYS(io_uring_setup)},
    };
    int result = 0;
    for (size_t i = 0; result == 0 && i < COUNT_OF(rules); i++)
        result = seccomp_rule_add_array(filter, SCMP_ACT_ERRNO(EACCES), rules[i].call,
                                        rules[i].when.op ? 1 : 0, &rules[i].when);
    return result;
}

bool sandbox_write_filter(const struct capability_profile *profile, int descriptor,
                          struct error *error)
{
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER; /* libseccomp has global state */
    pthread_mutex_lock(&lock);
    scmp_filter_ctx filter = must(seccomp_init(SCMP_ACT_ALLOW));
    int result = profile->network ? 0 : forbid_local_sockets(filter);
    if (result == 0)
        result = seccomp_export_bpf(filter, descriptor);
    seccomp_release(filter);
    pthread_mutex_unlock(&lock);
    return result == 0 ||
           fail(error, ERROR_FAILED, "cannot make a seccomp filter: %s", strerrordesc_np(-result));
}
