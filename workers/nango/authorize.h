/* The jobs of an authorization at Nango, from its link to its end. */
#pragma once

#include "workers/job_types.h"

/* nango.authorize: gets `args.connectionId` a link. If its first fails, it is disconnected. */
void nango_authorize_perform(struct errand *errand);

/* nango.test: asks Nango about the connection, and completes an authorization that it finds. */
void nango_test_perform(struct errand *errand);

/* nango.revoke: deletes `args.nangoConnectionId`, unless a connection has since come to hold it. */
void nango_revoke_perform(struct errand *errand);

/* nango.authorizations, a cron: makes up for lost webhooks, and sees to abandoned connections. */
void nango_authorizations_perform(struct errand *errand);
