/* The audit entry of a call that writes. */
#pragma once

#include "ingress/api/call.h"

/*
 * Sends the entry, with the fields in which `after` differs from `call->object`. Either may be
 * NULL. It sees only what a view selects and never the input, so no secret can reach the log.
 */
void api_audit(struct api_call *call, json_t *after);
