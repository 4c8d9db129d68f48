/* The ports that a fleet listens on. */
#pragma once

#include "cli/up/folder.h"
#include "common/net/address.h"

/* Fails, with the system's reason, if a server could not listen there now. */
MUST_CHECK bool port_check(const struct endpoint *endpoint, struct error *error);

/* The loopback port remembered under `name` while it stays free, or else a new one. 0 on failure.
 */
int port_choose(struct folder *folder, const char *name, struct error *error);
