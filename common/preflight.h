/* What a role checks before it starts. */
#pragma once

#include "common/base/error.h"

/*
 * Fails if Postgres or Redis refuses our settings, or the schema is older than this program. A
 * server that is merely away is no failure: the role starts, and waits for it.
 */
MUST_CHECK bool preflight_check(struct error *error);
