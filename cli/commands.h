/* Every command. --help, the man page and the shells' completion are made from these rows. */
#pragma once

#include "cli/command.h"

#define PROGRAM_SUMMARY "Takes webhooks and jobs, loses none, and turns them into rows in Postgres"

/* In the order of --help, and ended by NULL. */
extern const struct command *const all_commands[];

extern const struct command bench_command;
extern const struct command cron_command;
extern const struct command dlq_command;
extern const struct command doctor_command;
extern const struct command enqueue_command;
extern const struct command generate_command;
extern const struct command import_command;
extern const struct command ingress_command;
extern const struct command migrate_command;
extern const struct command pause_command;
extern const struct command priority_command;
extern const struct command queues_command;
extern const struct command resume_command;
extern const struct command rotate_key_command;
extern const struct command scheduler_command;
extern const struct command worker_command;
extern const struct command workers_command;
extern const struct command up_command;
