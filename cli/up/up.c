#include <signal.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/up/demo.h"
#include "cli/up/environment.h"
#include "cli/up/ports.h"
#include "cli/up/stores.h"
#include "common/base/shutdown.h"
#include "common/db/schema.h"
#include "common/net/percent.h"
#include "common/settings.h"

enum {
    DEFAULT_WORKERS = 2,
    MOST_WORKERS = 64,
};

struct fleet {
    struct folder folder;
    struct supervisor supervisor;
    int worker_count;
    bool was_given_key; /* the operator's, which then stays out of what is printed */
};

static bool ingress_is_ready(struct error *error)
{
    struct arena arena = {0};
    struct client client = {.arena = &arena};
    client_get(&client, "/readyz");
    arena_release(&arena);
    *error = client.error;
    return !client_failed(&client);
}

/* In the order that they start. The ingress is last, so that it is the first to stop. */
static const struct role {
    const char *command;
    bool scales; /* with --workers */
    bool (*is_ready)(struct error *error);
} roles[] = {
    {.command = "worker", .scales = true},
    {.command = "scheduler"},
    {.command = "ingress", .is_ready = ingress_is_ready},
};

static bool start_role(struct fleet *fleet, const struct role *role, const char *program,
                       struct error *error)
{
    struct arena *arena = fleet->folder.arena;
    struct service service = {
        .child.words = CHILD_WORDS(arena, program, role->command),
        .child.orphan_signal = SIGKILL,
        .stop_signal = SIGTERM,
        .is_ready = role->is_ready,
    };
    for (int number = 1; number <= (role->scales ? fleet->worker_count : 1); number++) {
        const char *name =
            role->scales ? arena_format(arena, "%s-%d", role->command, number) : role->command;
        service.child.name = name;
        service.child.log_path = arena_format(arena, "%s/logs/%s.log", fleet->folder.path, name);
        if (!supervisor_start(&fleet->supervisor, &service, error))
            return false;
    }
    return true;
}

static bool start_roles(struct fleet *fleet, struct error *error)
{
    char *program = realpath("/proc/self/exe", NULL);
    if (!program)
        return fail(error, ERROR_FAILED, "cannot find this program's own file: %m");
    arena_defer(fleet->folder.arena, free, program);
    for (size_t i = 0; i < COUNT_OF(roles); i++)
        if (!start_role(fleet, &roles[i], program, error))
            return false;
    return true;
}

static bool migrate(struct error *error)
{
    int from, to;
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool migrated = schema_migrate(pool, SCHEMA_UP, &from, &to, error);
    db_pool_free(pool);
    return migrated;
}

static bool start(struct fleet *fleet, struct error *error)
{
    struct folder *folder = &fleet->folder;
    if (!port_check(&settings.listen, error))
        return fail(error, error->kind, "%s; set HOOKFLEET_LISTEN to another HOST:PORT",
                    error->message);
    printf("Starting Hookfleet in %s\n", folder->path);
    return environment_set("HOOKFLEET_PRIVATE_FOLDER", folder->path, error) &&
           environment_settle_keys(folder, error) &&
           store_open(&postgres_store, folder, &fleet->supervisor, error) &&
           store_open(&redis_store, folder, &fleet->supervisor, error) &&
           environment_write(folder, error) && migrate(error) && start_roles(fleet, error);
}

static void print_summary(const struct fleet *fleet)
{
    const struct folder *folder = &fleet->folder;
    struct arena *arena = folder->arena;
    printf("\nLogs are in %s. For keys and other commands: . %s\n", folder_path(folder, "logs"),
           shell_word(arena, folder_path(folder, "env")));
    const char *key = percent_encode(arena, settings.operator_key);
    printf("The console: %s/%s\n", client_base_url(arena),
           fleet->was_given_key ? "" : arena_format(arena, "#key=%s", key));
    printf("Hookfleet is running at %s with %d worker%s. Ctrl-C stops it.\n",
           client_base_url(arena), fleet->worker_count, fleet->worker_count == 1 ? "" : "s");
}

static void listen_for_signals(void)
{
    shutdown_listen();
    signal(SIGCHLD, SIG_DFL); /* if it came to us ignored, children would leave no status */

    /* A terminal that closes means the same as SIGTERM, except under nohup. */
    struct sigaction on_terminate, on_hangup;
    sigaction(SIGTERM, NULL, &on_terminate);
    sigaction(SIGHUP, NULL, &on_hangup);
    if (on_hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &on_terminate, NULL);
}

static int run(struct invocation *call)
{
    const char *path = command_option(call, "data");
    bool demo = command_option(call, "demo");
    int64_t worker_count = DEFAULT_WORKERS;
    if (!command_integer(call, "workers", demo ? 1 : 0, MOST_WORKERS, &worker_count))
        return EXIT_USAGE;
    if (path && !*path)
        return command_misused(call, "--data needs a folder");

    setvbuf(stdout, NULL, _IOLBF, 0);
    listen_for_signals();
    struct error error;
    struct fleet fleet = {.supervisor.arena = call->arena,
                          .worker_count = (int)worker_count,
                          .was_given_key = getenv("HOOKFLEET_OPERATOR_KEY")};
    if (folder_open(&fleet.folder, call->arena, path, &error) && start(&fleet, &error) &&
        (!demo || demo_run(&fleet.folder, &fleet.supervisor, &error))) {
        print_summary(&fleet);
        while (supervisor_tend(&fleet.supervisor, &error))
            continue;
    }

    int status = shutdown_requested() ? EXIT_SUCCESS : command_failed(&error);
    supervisor_stop(&fleet.supervisor);
    if (status == EXIT_SUCCESS)
        printf("\nStopped. The data is kept for the next start.\n");
    return status;
}

const struct command up_command = {
    .name = "up",
    .summary = "Run a whole fleet on this machine",
    .details = "It migrates, starts the roles and restarts any that dies. Where DATABASE_URL or\n"
               "REDIS_URL is unset, it also runs a private Postgres or Redis. Its folder is\n"
               "/var/lib/hookfleet for root, and ~/.local/share/hookfleet for anyone else.",
    .options =
        {
            {.name = "data", .argument = "DIR", .help = "The folder for data, keys and logs"},
            {.name = "workers", .argument = "N", .help = "How many workers to run [2]"},
            {.name = "demo", .help = "Send sample leads, and show the tickets that they become"},
        },
    .run = run,
};
