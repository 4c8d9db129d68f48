#include "cli/commands.h"

const struct command *const all_commands[] = {
    &up_command,
    &migrate_command,
    &ingress_command,
    &worker_command,
    &scheduler_command,
    &enqueue_command,
    &queues_command,
    &workers_command,
    &pause_command,
    &resume_command,
    &priority_command,
    &dlq_command,
    &cron_command,
    &import_command,
    &bench_command,
    &doctor_command,
    &rotate_key_command,
    &generate_command,
    NULL,
};
