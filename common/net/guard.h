/* Which addresses a tenant's URL may lead to, so that none can aim us at the operator's network. */
#pragma once

#include "common/net/address.h"

/* Whether `address` is an ordinary one of the internet, or else lies in `allowed`. */
bool guard_permits(struct address address, struct networks allowed);

/* False if the URL's host is such an address, in any spelling. A name is judged when connecting. */
bool guard_permits_url(const char *url, struct networks allowed);
