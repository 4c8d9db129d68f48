#include "workers/commands/usage.h"

#include <dirent.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* In /proc/PID/stat, counted from the field after the name: utime, stime, cutime and cstime. */
enum {
    FIRST_TIME_FIELD = 11,
    LAST_TIME_FIELD = 14,
};

static FILE *open_file(const char *folder, const char *pid, const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s/%s", folder, pid, name);
    return fopen(path, "re");
}

/* Proportional sizes, so that pages which a parent and its child share count once. */
static size_t memory_of(const char *folder, const char *pid)
{
    FILE *file = open_file(folder, pid, "smaps_rollup");
    if (!file)
        return 0;
    size_t total = 0;
    for (char line[128]; fgets(line, sizeof line, file);)
        if (text_starts_with(line, "Pss_Anon:") || text_starts_with(line, "Pss_Shmem:"))
            total += KIB * strtoul(strchr(line, ':') + 1, NULL, 10);
    fclose(file);
    return total;
}

/* Its own, and that of the children which it has waited for. */
static int64_t cpu_ms_of(const char *folder, const char *pid)
{
    FILE *file = open_file(folder, pid, "stat");
    if (!file)
        return 0;
    char text[512];
    text[fread(text, 1, sizeof text - 1, file)] = '\0';
    fclose(file);
    int64_t ticks = 0;
    const char *at = strrchr(text, ')'); /* the name may hold any character */
    for (int field = 0; at && field <= LAST_TIME_FIELD && (at = strchr(at + 1, ' ')); field++)
        ticks += field >= FIRST_TIME_FIELD ? strtoll(at, NULL, 10) : 0;
    return ticks * 1000 / sysconf(_SC_CLK_TCK);
}

struct usage usage_measure(int child_pid, const struct capability_profile *profile)
{
    struct usage usage = {0};
    char folder[64];
    snprintf(folder, sizeof folder, "/proc/%d/root/proc", child_pid);
    DIR *processes = opendir(folder);
    if (!processes)
        return usage;
    for (const struct dirent *entry; (entry = readdir(processes));) {
        const char *pid = entry->d_name;
        if (pid[0] < '1' || pid[0] > '9')
            continue;
        usage.processes += !text_equal(pid, "1"); /* which is the sandbox's own */
        usage.cpu_ms += profile->cpu_ms ? cpu_ms_of(folder, pid) : 0;
        usage.memory += profile->memory_mib ? memory_of(folder, pid) : 0;
    }
    closedir(processes);
    return usage;
}
