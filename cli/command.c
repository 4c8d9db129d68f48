#include "cli/command.h"

#include <getopt.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdlib.h>

#include "common/settings.h"

enum {
    FIRST_OPTION = 256 /* getopt's number for options[0]: past every letter */
};

int command_option_count(const struct command *command)
{
    int count = 0;
    while (count < COMMAND_MOST_OPTIONS && command->options[count].name)
        count++;
    return count;
}

static void print_help(const struct command *command, struct arena *arena)
{
    printf("Usage: hookfleet %s%s%s%s\n\n%s.\n", command->name, command->operands ? " " : "",
           command->operands ? command->operands : "",
           command_option_count(command) ? " [OPTIONS]" : "", command->summary);
    if (command->details)
        printf("\n%s\n", command->details);
    printf("\nOptions:\n");
    for (int i = 0; i < command_option_count(command); i++) {
        const struct command_option *option = &command->options[i];
        const char *argument = option->argument ? option->argument : "";
        printf("  --%-18s %s\n", arena_format(arena, "%s %s", option->name, argument),
               option->help);
    }
    printf("  --%-18s %s\n", "help", "Show this; `hookfleet --help` lists the settings");
}

/* Returns false, with the exit status, if the command is not to run. */
static bool parse(struct invocation *call, int argc, char **argv, int *status)
{
    struct option known[COMMAND_MOST_OPTIONS + 2] = {{.name = "help", .val = 'h'}};
    for (int i = 0; i < command_option_count(call->command); i++) {
        const struct command_option *option = &call->command->options[i];
        known[i + 1] = (struct option){
            .name = option->name, .has_arg = option->argument != NULL, .val = FIRST_OPTION + i};
    }

    for (int found; (found = getopt_long(argc, argv, ":h", known, NULL)) != -1;) {
        if (found >= FIRST_OPTION) {
            call->values[found - FIRST_OPTION] = optarg ? optarg : "";
            continue;
        }
        if (found == 'h')
            print_help(call->command, call->arena);
        else if (found == ':')
            *status = command_misused(call, "%s needs a value", argv[optind - 1]);
        else if (optopt > 0 && optopt < FIRST_OPTION)
            *status = command_misused(call, "unknown option -%c", optopt);
        else
            *status = command_misused(call, "unknown option %s", argv[optind - 1]);
        return false;
    }

    call->operands = argv + optind;
    call->operand_count = argc - optind;
    if (call->operand_count && !call->command->operands)
        *status = command_misused(call, "unexpected argument \"%s\"", call->operands[0]);
    return *status == EXIT_SUCCESS;
}

static int load_settings_and_run(struct invocation *call)
{
    struct error error;
    if (!settings_load(call->command->needs, &error)) {
        command_failed(&error);
        return EXIT_USAGE;
    }
    log_open(call->command->name, settings.log_level);
    return call->command->run(call);
}

int command_run(const struct command *command, int argc, char **argv)
{
    struct arena arena = {0};
    struct invocation call = {.command = command, .arena = &arena};
    int status = EXIT_SUCCESS;
    if (parse(&call, argc, argv, &status))
        status = load_settings_and_run(&call);
    arena_release(&arena);
    return status;
}

const char *command_option(const struct invocation *call, const char *name)
{
    for (int i = 0; i < command_option_count(call->command); i++)
        if (text_equal(call->command->options[i].name, name))
            return call->values[i];
    abort(); /* the command asks for an option that its row lacks */
}

bool command_integer(const struct invocation *call, const char *name, int64_t least, int64_t most,
                     int64_t *value)
{
    const char *text = command_option(call, name);
    if (!text || integer_parse(text, least, most, value))
        return true;
    command_misused(call, "--%s must be a whole number from %" PRId64 " to %" PRId64, name, least,
                    most);
    return false;
}

int command_misused(const struct invocation *call, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    fprintf(stderr, "hookfleet %s: ", call->command->name);
    vfprintf(stderr, format, values);
    fprintf(stderr, " (see `hookfleet %s --help`)\n", call->command->name);
    va_end(values);
    return EXIT_USAGE;
}

int command_failed(const struct error *error)
{
    fprintf(stderr, "hookfleet: %s\n", error->message);
    return EXIT_FAILURE;
}
