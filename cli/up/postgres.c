#include <errno.h>
#include <ftw.h>
#include <glob.h>
#include <pwd.h>
#include <signal.h>
#include <unistd.h>

#include "cli/up/stores.h"
#include "common/db/db.h"
#include "common/settings.h"

#define DRAFT "postgres.new"

enum {
    MOST_OPEN_FOLDERS = 16
};

static bool answers(struct error *error)
{
    struct arena arena = {0};
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool answered = db_commit(db_begin(pool, &arena), error);
    arena_release(&arena);
    db_pool_free(pool);
    return answered;
}

/* Debian keeps each version's programs off the PATH. Data needs the version that made it. */
static const char *find_program(const struct folder *folder, const char *name)
{
    char version[16] = "*";
    FILE *file = fopen(folder_path(folder, "postgres/PG_VERSION"), "re");
    if (file) {
        if (fgets(version, sizeof version, file))
            version[strcspn(version, "\n")] = '\0';
        fclose(file);
    }
    glob_t found = {0};
    const char *pattern =
        arena_format(folder->arena, "/usr/lib/postgresql/%s/bin/%s", version, name);
    const char *newest = NULL;
    if (glob(pattern, 0, NULL, &found) == 0)
        for (size_t i = 0; i < found.gl_pathc; i++)
            if (!newest || strverscmp(found.gl_pathv[i], newest) > 0)
                newest = found.gl_pathv[i];
    const char *program = arena_text(folder->arena, newest ? newest : name);
    globfree(&found);
    return program;
}

/* Postgres refuses to run as root. */
static bool choose_user(struct child *child, struct error *error)
{
    if (geteuid() != 0)
        return true;
    const struct passwd *user = getpwnam("postgres");
    if (!user)
        user = getpwnam("nobody");
    if (!user)
        return fail(error, ERROR_FAILED, "Postgres needs a user, postgres or nobody, to run as");
    child->user = user->pw_uid;
    child->group = user->pw_gid;
    return true;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

/* The cluster gets its name only when it is whole, so an interrupted start leaves just a draft. */
static bool make_cluster(const struct folder *folder, struct child initdb, const char *password,
                         struct error *error)
{
    initdb.name = "initdb";
    initdb.home = folder_path(folder, DRAFT);
    initdb.input = password;
    initdb.words = CHILD_WORDS(folder->arena, find_program(folder, "initdb"), "--pgdata",
                               CHILD_HOME, "--username=hookfleet", "--pwfile=/proc/self/fd/0",
                               "--auth=scram-sha-256", "--encoding=UTF8", "--locale=C.UTF-8");

    if (nftw(initdb.home, remove_entry, MOST_OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) != 0 &&
        errno != ENOENT)
        return fail(error, ERROR_FAILED, "cannot remove %s: %m", initdb.home);
    if (!folder_make(folder, DRAFT, error))
        return false;
    if (initdb.user && chown(initdb.home, initdb.user, initdb.group) != 0)
        return fail(error, ERROR_FAILED, "cannot give %s to Postgres's user: %m", initdb.home);
    return supervisor_run_once(&initdb, error) && folder_rename(folder, DRAFT, "postgres", error);
}

/* An eighth of the memory, within reason: the roles and Redis share the machine. */
static size_t shared_buffers_mib(void)
{
    size_t memory_mib = (size_t)sysconf(_SC_PHYS_PAGES) * (size_t)sysconf(_SC_PAGESIZE) / MIB;
    return MIN(MAX(memory_mib / 8, 128), 1024);
}

static bool prepare(const struct folder *folder, int port, const char *password,
                    struct service *service, struct error *error)
{
    struct arena *arena = folder->arena;
    struct child *child = &service->child;
    service->stop_signal = SIGINT;  /* its fast shutdown */
    child->orphan_signal = SIGQUIT; /* its immediate one */
    if (!choose_user(child, error))
        return false;
    if (access(child->home, F_OK) != 0 && !make_cluster(folder, *child, password, error))
        return false;
    child->words =
        CHILD_WORDS(arena, find_program(folder, "postgres"), "-D", CHILD_HOME,
                    arena_format(arena, "--port=%d", port), "--listen_addresses=127.0.0.1",
                    "--unix_socket_directories=", "--max_connections=300",
                    arena_format(arena, "--shared_buffers=%zuMB", shared_buffers_mib()),
                    "--max_wal_size=4GB", "--fsync=on");
    return true;
}

const struct store postgres_store = {
    .name = "postgres",
    .variable = "DATABASE_URL",
    .scheme = "postgres",
    .user = "hookfleet",
    .url_path = "/postgres?sslmode=disable",
    .prepare = prepare,
    .answers = answers,
};
