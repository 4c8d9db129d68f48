/* Who is calling, and whether they may. */
#pragma once

#include "ingress/api/call.h"

/*
 * Fills `call->caller`, or refuses the call. On a tenant's route, it leaves the transaction bound
 * by row security to that tenant and caller.
 */
MUST_CHECK bool api_admit_caller(struct api_call *call);
