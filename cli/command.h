/* A command of the program. Its row is all that parsing, checking and --help need. */
#pragma once

#include "common/base/arena.h"
#include "common/base/error.h"

enum {
    EXIT_USAGE = 2,
    COMMAND_MOST_OPTIONS = 12,
};

struct command_option {
    const char *name;     /* without its dashes */
    const char *argument; /* as --help shows it; NULL for a switch */
    const char *help;
};

/* A command as it was typed. */
struct invocation {
    const struct command *command;
    struct arena *arena; /* released when the command returns */
    char **operands;
    int operand_count;
    const char *values[COMMAND_MOST_OPTIONS];
};

struct command {
    const char *name;
    const char *summary;
    const char *operands; /* as --help shows them; NULL if it takes none */
    const char *details;  /* more for its own --help; optional */
    struct command_option options[COMMAND_MOST_OPTIONS];
    unsigned needs;                      /* of enum settings_need */
    int (*run)(struct invocation *call); /* returns the exit status */
};

int command_option_count(const struct command *command);

/* Parses the words from the command's name onward, loads the settings and runs it. */
int command_run(const struct command *command, int argc, char **argv);

/* The option's argument, "" for a switch that was given, or NULL if it was not. */
const char *command_option(const struct invocation *call, const char *name);

/* Reads a numeric option into `value`, which is kept if it was not given. Complains if bad. */
MUST_CHECK bool command_integer(const struct invocation *call, const char *name, int64_t least,
                                int64_t most, int64_t *value);

/* These two print one line on stderr, and return the exit status to go with it. */
PRINTF_LIKE(2) int command_misused(const struct invocation *call, const char *format, ...);
int command_failed(const struct error *error);
