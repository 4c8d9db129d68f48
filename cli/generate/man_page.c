#include <stdio.h>

#include "cli/commands.h"
#include "cli/generate/generate.h"
#include "common/base/buffer.h"
#include "common/base/version.h"
#include "common/settings.h"

static const char introduction[] =
    ".SH SYNOPSIS\n"
    ".B hookfleet\n"
    ".I COMMAND\n"
    ".RI [ OPTIONS ]\n"
    ".br\n"
    ".B hookfleet\n"
    ".BR \\-\\-help \" | \" \\-\\-version\n"
    ".SH DESCRIPTION\n"
    "A fleet is an ingress, a scheduler and any number of workers, on one Postgres and one Redis.\n"
    ".B hookfleet up \\-\\-demo\n"
    "runs them all and sends sample webhooks through them.\n"
    "Settings come from the environment.\n"
    "Every command takes\n"
    ".BR \\-\\-help .\n";

static const char ending[] =
    ".SH EXIT STATUS\n"
    "0 for success, 1 for a failure, and 2 for bad usage or a bad setting.\n"
    ".SH FILES\n"
    "Under another prefix than /usr, these are below that prefix.\n"
    ".TP\n"
    ".I /etc/hookfleet/hookfleet.env\n"
    "The settings that systemd gives to the units.\n"
    ".TP\n"
    ".I /usr/share/doc/hookfleet/README.md\n"
    "The first page of the manual.\n";

/* As roff must be given it to show it unchanged, and with `code` in bold. */
static const char *roff(struct arena *arena, const char *text)
{
    struct buffer *out = buffer_new(arena);
    bool in_code = false;
    for (const char *at = text; *at; at++) {
        if (*at == '.' && (at == text || at[-1] == '\n'))
            buffer_add_text(out, "\\&");
        if (*at == '`') {
            in_code = !in_code;
            buffer_add_text(out, in_code ? "\\fB" : "\\fR");
        } else if (*at == '\\')
            buffer_add_text(out, "\\e");
        else if (*at == '-')
            buffer_add_text(out, "\\-");
        else if (*at == '\'')
            buffer_add_text(out, "\\(aq");
        else
            buffer_add(out, at, 1);
    }
    return buffer_text(out);
}

/* Prose is filled. An indented line is an example or an item of a list, and stands alone. */
static void print_details(struct arena *arena, const char *details)
{
    for (char *rest = arena_text(arena, roff(arena, details)); rest;) {
        const char *line = strsep(&rest, "\n");
        if (line[0] == ' ')
            printf(".RS 4\n%s\n.RE\n", line + strspn(line, " "));
        else
            puts(*line ? line : ".sp");
    }
}

static void print_command(struct arena *arena, const struct command *command)
{
    printf(".SS hookfleet %s", roff(arena, command->name));
    if (command->operands)
        printf(" %s", roff(arena, command->operands));
    printf("\n%s.\n", roff(arena, command->summary));
    if (command->details)
        print_details(arena, command->details);
    for (int i = 0; i < command_option_count(command); i++) {
        const struct command_option *option = &command->options[i];
        printf(".TP\n\\fB\\-\\-%s\\fR", roff(arena, option->name));
        if (option->argument)
            printf(" \\fI%s\\fR", roff(arena, option->argument));
        printf("\n%s\n", roff(arena, option->help));
    }
}

void generate_man_page(struct arena *arena)
{
    printf(".TH HOOKFLEET 1 \"\" \"Hookfleet %s\" \"User Commands\"\n.nh\n.ad l\n"
           ".SH NAME\nhookfleet \\- %s\n%s.SH COMMANDS\n",
           hookfleet_version, PROGRAM_SUMMARY, introduction);
    for (size_t i = 0; all_commands[i]; i++)
        print_command(arena, all_commands[i]);

    puts(".SH ENVIRONMENT\nAn empty setting counts as unset. Defaults are in brackets.");
    struct setting_description setting;
    for (size_t i = 0; settings_describe(i, &setting); i++) {
        printf(".TP\n.B %s\n%s\n", setting.name, roff(arena, setting.help));
        if (setting.fallback)
            printf("[%s]\n", roff(arena, setting.fallback));
    }
    fputs(ending, stdout);
}
