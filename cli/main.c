#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/commands.h"
#include "common/base/version.h"
#include "common/settings.h"

static void print_help(FILE *out)
{
    fputs("Usage: hookfleet COMMAND [OPTIONS]\n\n" PROGRAM_SUMMARY ".\n\nCommands:\n", out);
    for (size_t i = 0; all_commands[i]; i++)
        fprintf(out, "  %-12s %s\n", all_commands[i]->name, all_commands[i]->summary);
    fputs("\nEach command has its own --help. `hookfleet --version` prints the version.\n\n"
          "Settings, from the environment [with their defaults]:\n",
          out);
    struct setting_description setting;
    for (size_t i = 0; settings_describe(i, &setting); i++) {
        fprintf(out, "  %-32s %s", setting.name, setting.help);
        if (setting.fallback)
            fprintf(out, " [%s]", setting.fallback);
        fputc('\n', out);
    }
}

static int dispatch(int argc, char **argv)
{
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
    for (size_t i = 0; all_commands[i]; i++)
        if (text_equal(name, all_commands[i]->name))
            return command_run(all_commands[i], argc - 1, argv + 1);

    fprintf(stderr, "hookfleet: unknown command \"%s\" (see `hookfleet --help`)\n", name);
    return EXIT_USAGE;
}

/* A file may have filled its disk. A pipe's reader, such as `head`, is free to leave early. */
static bool has_lost_output(void)
{
    return (fflush(stdout) != 0 || ferror(stdout)) && lseek(STDOUT_FILENO, 0, SEEK_CUR) >= 0;
}

int main(int argc, char **argv)
{
    /* A peer that hangs up is an error to handle, not a reason to die. */
    signal(SIGPIPE, SIG_IGN);

    int status = dispatch(argc, argv);
    if (status != EXIT_SUCCESS || !has_lost_output())
        return status;
    fputs("hookfleet: the output could not be written\n", stderr);
    return EXIT_FAILURE;
}
