/*
 * A command's row says what to offer: its options, the lower-case words among its operands as
 * actions, files where an operand is FILE, and folders for an option that takes a DIR.
 */
#include <ctype.h>
#include <stdio.h>

#include "cli/commands.h"
#include "cli/generate/generate.h"
#include "common/base/buffer.h"

/* Separated by spaces; "" if it has none. */
static const char *actions_of(struct arena *arena, const struct command *command)
{
    const char *actions = "";
    for (char *rest = arena_text(arena, command->operands); rest;) {
        const char *word = strsep(&rest, " |[]()");
        if (islower((unsigned char)word[0]))
            actions = arena_format(arena, "%s%s%s", actions, *actions ? " " : "", word);
    }
    return actions;
}

static bool takes_file(const struct command *command)
{
    return command->operands && strstr(command->operands, "FILE");
}

static bool takes_folder(const struct command_option *option)
{
    return option->argument && text_equal(option->argument, "DIR");
}

/* For use between double quotes. Each character of `special` gets a backslash. */
static const char *escape(struct arena *arena, const char *text, const char *special)
{
    struct buffer *out = buffer_new(arena);
    for (const char *at = text; *at; at++)
        buffer_format(out, "%s%c", strchr(special, *at) ? "\\" : "", *at);
    return buffer_text(out);
}

static const char bash_ending[] =
    "    esac\n"
    "    local word=${COMP_WORDS[COMP_CWORD]} before=${COMP_WORDS[COMP_CWORD - 1]} i\n"
    "    [[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}\n"
    "    [[ $word == = ]] && word=\n"
    "    for ((i = 2; i < COMP_CWORD; i++)); do\n"
    "        [[ \" $actions \" == *\" ${COMP_WORDS[i]} \"* ]] && actions=\n"
    "    done\n"
    "    COMPREPLY=()\n"
    "    if ((COMP_CWORD == 1)); then\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"$commands --help --version\" -- \"$word\")\n"
    "    elif [[ \" $with_folder \" == *\" $before \"* ]]; then\n"
    "        compopt -o dirnames 2>/dev/null\n"
    "    elif [[ \" $with_value \" == *\" $before \"* ]]; then\n"
    "        return\n"
    "    elif [[ $word != -* && $actions ]]; then\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"$actions\" -- \"$word\")\n"
    "    elif [[ $word != -* && $files ]]; then\n"
    "        compopt -o default 2>/dev/null\n"
    "    else\n"
    "        mapfile -t COMPREPLY < <(compgen -W \"$switches $with_value $with_folder --help\" \\\n"
    "            -- \"$word\")\n"
    "    fi\n"
    "}\n"
    "complete -F _hookfleet hookfleet\n";

void generate_bash(struct arena *arena)
{
    printf("# bash completion, from `hookfleet generate bash`\n_hookfleet() {\n"
           "    local actions='' files='' switches='' with_value='' with_folder='' commands='");
    for (size_t i = 0; all_commands[i]; i++)
        printf(" %s", all_commands[i]->name);
    puts("'\n    case ${COMP_WORDS[1]} in");
    for (size_t i = 0; all_commands[i]; i++) {
        const struct command *command = all_commands[i];
        printf("    %s) actions='%s'%s", command->name, actions_of(arena, command),
               takes_file(command) ? " files=yes" : "");
        for (int j = 0; j < command_option_count(command); j++) {
            const struct command_option *option = &command->options[j];
            const char *list = option->argument ? "with_value" : "switches";
            printf(" %s+=' --%s'", takes_folder(option) ? "with_folder" : list, option->name);
        }
        puts(" ;;");
    }
    fputs(bash_ending, stdout);
}

static void print_zsh_arguments(struct arena *arena, const struct command *command)
{
    printf("%s) _arguments '--help[Show its help]'", command->name);
    for (int i = 0; i < command_option_count(command); i++) {
        const struct command_option *option = &command->options[i];
        printf(" \\\n    \"--%s%s[%s]", option->name, option->argument ? "=" : "",
               escape(arena, option->help, "\"$`\\[]"));
        if (option->argument)
            printf(":%s:%s", option->argument, takes_folder(option) ? "_files -/" : " ");
        putchar('"');
    }
    const char *actions = actions_of(arena, command);
    if (*actions)
        printf(" \\\n    '1:action:(%s)'", actions);
    if (command->operands)
        printf(" '*:operand:%s'", takes_file(command) ? "_files" : " ");
    puts(" ;;");
}

void generate_zsh(struct arena *arena)
{
    puts("#compdef hookfleet\n# From `hookfleet generate zsh`\nlocal -a hookfleet_commands=(");
    for (size_t i = 0; all_commands[i]; i++)
        printf("    \"%s:%s\"\n", all_commands[i]->name,
               escape(arena, all_commands[i]->summary, "\"$`\\"));
    puts(")\nif ((CURRENT == 2)); then\n    _describe command hookfleet_commands\n    return\nfi\n"
         "shift words\n((CURRENT--))\ncase $words[1] in");
    for (size_t i = 0; all_commands[i]; i++)
        print_zsh_arguments(arena, all_commands[i]);
    puts("esac");
}

static void print_fish_arguments(struct arena *arena, const struct command *command)
{
    const char *complete = arena_format(
        arena, "complete -c hookfleet -n 'test \"$(__hookfleet_command)\" = %s'", command->name);
    for (int i = 0; i < command_option_count(command); i++) {
        const struct command_option *option = &command->options[i];
        printf("%s -l %s%s%s -d \"%s\"\n", complete, option->name, option->argument ? " -x" : "",
               takes_folder(option) ? " -a '(__fish_complete_directories)'" : "",
               escape(arena, option->help, "\"$\\"));
    }
    const char *actions = actions_of(arena, command);
    if (*actions)
        printf("%s -n 'not __fish_seen_subcommand_from %s' -a '%s'\n", complete, actions, actions);
    if (takes_file(command))
        printf("%s -F\n", complete);
}

void generate_fish(struct arena *arena)
{
    puts("# fish completion, from `hookfleet generate fish`\n"
         "function __hookfleet_command\n    string join '' -- (commandline -opc)[2]\nend\n"
         "complete -c hookfleet -f -l help -d 'Show help'\ncomplete -c hookfleet -f\n"
         "complete -c hookfleet -n __fish_use_subcommand -l version -d 'Print the version'");
    for (size_t i = 0; all_commands[i]; i++) {
        printf("complete -c hookfleet -n __fish_use_subcommand -a %s -d \"%s\"\n",
               all_commands[i]->name, escape(arena, all_commands[i]->summary, "\"$\\"));
        print_fish_arguments(arena, all_commands[i]);
    }
}
