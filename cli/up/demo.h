/* `up --demo`: sample leads and Jira issues, sent through the real API and webhook routes. */
#pragma once

#include "cli/up/client.h"
#include "cli/up/folder.h"
#include "cli/up/supervisor.h"

#define DEMO_TENANT "demo"

/* Makes whatever an earlier run has not, then prints the outcome and what to try next. */
MUST_CHECK bool demo_run(struct folder *folder, struct supervisor *supervisor, struct error *error);

/* Its parts. */
void demo_print_tickets(struct client *client);
void demo_show_load(struct client *client, struct supervisor *supervisor);
void demo_print_commands(const struct folder *folder, const char *webhook_path);

/* The oldest item of a list that equals `wanted` in `field`, or else `wanted`, newly made. */
json_t *demo_ensure(struct client *client, const char *path, const char *field, json_t *wanted);

/* Lets the workers work for a moment. False, with the client failed, once that is of no use. */
bool demo_wait(struct client *client, struct supervisor *supervisor, int64_t began_ms);
