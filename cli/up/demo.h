/* `up --demo`: sample leads, sent through the real API and webhook route. */
#pragma once

#include "cli/up/client.h"
#include "cli/up/folder.h"
#include "cli/up/supervisor.h"

#define DEMO_TENANT "demo"

/* Makes whatever an earlier run has not, then prints the outcome and what to try next. */
MUST_CHECK bool demo_run(struct folder *folder, struct supervisor *supervisor, struct error *error);

/* The two halves of what it prints. */
void demo_print_tickets(struct client *client);
void demo_print_commands(const struct folder *folder, const char *webhook_path);
