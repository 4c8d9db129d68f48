#include <signal.h>
#include <stdlib.h>

#include "cli/commands.h"
#include "common/base/version.h"
#include "common/settings.h"

static const struct command *const commands[] = {
    &up_command,       &migrate_command,    &ingress_command, &worker_command, &scheduler_command,
    &enqueue_command,  &queues_command,     &workers_command, &pause_command,  &resume_command,
    &priority_command, &dlq_command,        &cron_command,    &import_command, &bench_command,
    &doctor_command,   &rotate_key_command,
};

static void print_help(FILE *out)
{
    fputs("Usage: hookfleet COMMAND [OPTIONS]\n\n"
          "Takes webhooks and jobs, loses none, and turns them into rows in Postgres.\n\n"
          "Commands:\n",
          out);
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        fprintf(out, "  %-12s %s\n", commands[i]->name, commands[i]->summary);
    fputs("\nEach command has its own --help. `hookfleet --version` prints the version.\n\n"
          "Settings, from the environment [with their defaults]:\n",
          out);
    settings_print_help(out);
}

int main(int argc, char **argv)
{
    /* A peer that hangs up is an error to handle, not a reason to die. */
    signal(SIGPIPE, SIG_IGN);

    if (argc < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    const char *name = argv[1];
    if (text_equal(name, "--help") || text_equal(name, "-h") || text_equal(name, "help")) {
        print_help(stdout);
        return EXIT_SUCCESS;
    }
    if (text_equal(name, "--version")) {
        printf("hookfleet %s\n", hookfleet_version);
        return EXIT_SUCCESS;
    }
    for (size_t i = 0; i < COUNT_OF(commands); i++)
        if (text_equal(name, commands[i]->name))
            return command_run(commands[i], argc - 1, argv + 1);

    fprintf(stderr, "hookfleet: unknown command \"%s\" (see `hookfleet --help`)\n", name);
    return EXIT_USAGE;
}
