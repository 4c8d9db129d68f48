#include "cli/generate/generate.h"

#include <stdio.h>
#include <stdlib.h>

#include "cli/commands.h"

static const struct {
    const char *name;
    void (*print)(struct arena *arena);
} formats[] = {
    {.name = "man", .print = generate_man_page},
    {.name = "bash", .print = generate_bash},
    {.name = "zsh", .print = generate_zsh},
    {.name = "fish", .print = generate_fish},
};

static int run(struct invocation *call)
{
    for (size_t i = 0; call->operand_count == 1 && i < COUNT_OF(formats); i++) {
        if (!text_equal(call->operands[0], formats[i].name))
            continue;
        formats[i].print(call->arena);
        struct error error;
        bool written = (fflush(stdout) == 0 && !ferror(stdout)) ||
                       fail(&error, ERROR_FAILED, "cannot write the output: %m");
        return written ? EXIT_SUCCESS : command_failed(&error);
    }
    return command_misused(call, "name one of %s", call->command->operands);
}

const struct command generate_command = {
    .name = "generate",
    .summary = "Print the man page, or a shell's completion",
    .operands = "(man | bash | zsh | fish)",
    .details = "An installed Hookfleet has them in place. Without installing:\n\n"
               "  source <(hookfleet generate bash)",
    .run = run,
};
