#include "cli/up/folder.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <pwd.h>
#include <stdlib.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/shutdown.h"

#define LOCK_FILE "up.lock"
#define MEMORY_FILE "up.json"

enum {
    SECRET_BYTES = 24,
    ORPHAN_WAIT_MS = 30000,
};

static const char *default_path(struct arena *arena)
{
    if (geteuid() == 0)
        return "/var/lib/hookfleet";
    const char *data = getenv("XDG_DATA_HOME"), *home = getenv("HOME");
    if (data && data[0] == '/')
        return arena_format(arena, "%s/hookfleet", data);
    if (!home || !*home) {
        const struct passwd *user = getpwuid(geteuid());
        home = user ? user->pw_dir : "";
    }
    return arena_format(arena, "%s/.local/share/hookfleet", home);
}

static bool make_with_parents(char *path)
{
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        (void)mkdir(path, 0700); /* if this matters, the last one fails too */
        *slash = '/';
    }
    return mkdir(path, 0700) == 0 || errno == EEXIST;
}

static bool is_empty(DIR *listing)
{
    for (const struct dirent *entry; (entry = readdir(listing));)
        if (!text_equal(entry->d_name, ".") && !text_equal(entry->d_name, "..") &&
            !text_equal(entry->d_name, "lost+found"))
            return false;
    return true;
}

/* Only an empty folder has its mode changed: a full one may be somebody's home, or /tmp. */
static bool make_private(const struct folder *folder, struct error *error)
{
    DIR *listing = opendir(folder->path);
    if (!listing)
        return fail(error, ERROR_INVALID, "cannot use %s: %m", folder->path);
    bool empty = is_empty(listing);
    closedir(listing);

    struct stat status;
    if ((empty && chmod(folder->path, 0700) != 0) || stat(folder->path, &status) != 0)
        return fail(error, ERROR_INVALID, "cannot make %s private: %m", folder->path);
    if (status.st_mode & S_IWOTH)
        return fail(error, ERROR_INVALID, "anyone may write in %s: give --data a private folder",
                    folder->path);
    if (stat(folder_path(folder, LOCK_FILE), &status) == 0)
        return status.st_uid == geteuid() ||
               fail(error, ERROR_INVALID, "%s holds another user's fleet", folder->path);

    static const char *const names[] = {"env", "logs", "postgres", "postgres.new", "redis"};
    bool ours = access(folder_path(folder, MEMORY_FILE), F_OK) == 0;
    for (size_t i = 0; !ours && i < COUNT_OF(names); i++)
        if (access(folder_path(folder, names[i]), F_OK) == 0)
            return fail(error, ERROR_INVALID, "%s is in the way: give --data a new folder",
                        folder_path(folder, names[i]));
    return true;
}

static bool lock(struct folder *folder, struct error *error)
{
    folder->lock = open(folder_path(folder, LOCK_FILE), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (folder->lock < 0)
        return fail(error, ERROR_INVALID, "cannot write in %s: %m", folder->path);
    struct flock whole = {.l_type = F_WRLCK};
    if (fcntl(folder->lock, F_SETLK, &whole) == 0)
        return true;
    if (fcntl(folder->lock, F_GETLK, &whole) != 0)
        return fail(error, ERROR_FAILED, "cannot lock %s: %m", folder->path);
    return fail(error, ERROR_BUSY,
                "another `hookfleet up` (process %d) is already running in %s: stop it, or give "
                "--data another folder",
                whole.l_pid, folder->path);
}

/* Every child inherits this lock, so it is free only once the last of them has gone. */
static bool outwait_orphans(struct folder *folder, struct error *error)
{
    const char *path = folder_path(folder, "children.lock");
    folder->children_lock = open(path, O_RDONLY | O_CREAT, 0600);
    if (folder->children_lock < 0)
        return fail(error, ERROR_FAILED, "cannot open %s: %m", path);
    int64_t deadline_ms = clock_monotonic_ms() + ORPHAN_WAIT_MS;
    while (flock(folder->children_lock, LOCK_EX | LOCK_NB) != 0)
        if (shutdown_wait(50) || clock_monotonic_ms() > deadline_ms)
            return fail(error, ERROR_BUSY,
                        "processes of an earlier `hookfleet up` still run; `fuser %s` lists them",
                        path);
    return true;
}

static bool load_memory(struct folder *folder, struct error *error)
{
    const char *path = folder_path(folder, MEMORY_FILE);
    json_error_t problem = {.text = "not an object"};
    bool exists = access(path, F_OK) == 0;
    folder->memory =
        json_keep(folder->arena, exists ? json_load_file(path, 0, &problem) : json_object());
    return json_is_object(folder->memory) ||
           fail(error, ERROR_INVALID, "cannot read %s, which holds the fleet's keys: %s", path,
                problem.text);
}

bool folder_open(struct folder *folder, struct arena *arena, const char *path, struct error *error)
{
    umask(077);
    char *given = arena_text(arena, path ? path : default_path(arena));
    char *absolute = make_with_parents(given) ? realpath(given, NULL) : NULL;
    if (!absolute)
        return fail(error, ERROR_INVALID, "cannot make the data folder %s: %m", given);
    arena_defer(arena, free, absolute);
    *folder = (struct folder){.arena = arena, .path = absolute};
    return make_private(folder, error) && lock(folder, error) && outwait_orphans(folder, error) &&
           load_memory(folder, error) && folder_make(folder, "logs", error);
}

const char *folder_path(const struct folder *folder, const char *name)
{
    return arena_format(folder->arena, "%s/%s", folder->path, name);
}

bool folder_make(const struct folder *folder, const char *name, struct error *error)
{
    const char *path = folder_path(folder, name);
    return mkdir(path, 0700) == 0 || errno == EEXIST ||
           fail(error, ERROR_FAILED, "cannot make %s: %m", path);
}

bool folder_rename(const struct folder *folder, const char *from, const char *to,
                   struct error *error)
{
    int directory = open(folder->path, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory < 0)
        return fail(error, ERROR_FAILED, "cannot open %s: %m", folder->path);
    bool renamed = (renameat(directory, from, directory, to) == 0 && fsync(directory) == 0) ||
                   fail(error, ERROR_FAILED, "cannot write %s/%s: %m", folder->path, to);
    close(directory);
    return renamed;
}

bool folder_write(const struct folder *folder, const char *name, const char *text,
                  struct error *error)
{
    const char *draft = arena_format(folder->arena, "%s.new", name);
    FILE *file = fopen(folder_path(folder, draft), "we");
    bool written =
        (file && fputs(text, file) >= 0 && fflush(file) == 0 && fsync(fileno(file)) == 0) ||
        fail(error, ERROR_FAILED, "cannot write %s/%s: %m", folder->path, name);
    if (file)
        fclose(file);
    return written && folder_rename(folder, draft, name, error);
}

const char *folder_recall(const struct folder *folder, const char *name)
{
    return arena_text(folder->arena, json_get_text(folder->memory, name));
}

bool folder_remember(struct folder *folder, const char *name, const char *text, struct error *error)
{
    if (json_object_set_new(folder->memory, name, json_string(text)) != 0)
        return fail(error, ERROR_INVALID, "%s is not UTF-8", name);
    return folder_write(folder, MEMORY_FILE, json_text(folder->arena, folder->memory), error);
}

const char *folder_secret(struct folder *folder, const char *name, struct error *error)
{
    const char *secret = folder_recall(folder, name);
    if (secret)
        return secret;
    secret = crypto_random_hex(folder->arena, SECRET_BYTES);
    return folder_remember(folder, name, secret, error) ? secret : NULL;
}
