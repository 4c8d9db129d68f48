/* What the ingress and the workers both know of Nango. */
#pragma once

#include "common/base/json.h"

/* The tag in which a connection's id goes to Nango with its link, and comes back. */
#define NANGO_TAG "hookfleet_connection_id"

/* The name of the link among a connection's secrets: it lets anyone attach their account. */
#define NANGO_LINK_SECRET "connectLink"

#define NANGO_LONGEST_MODEL 255 /* bytes in a model's name */

/* A webhook, pointing into its body. Whatever that does not say is NULL. */
struct nango_news {
    const char *type;      /* "auth", "sync", "forward" or another */
    const char *operation; /* of an auth: "creation", "override", "refresh" or "deletion" */
    const char *model;     /* of a sync */
    const char *nango_id, *provider_key;
    const char *tagged_id; /* the value of NANGO_TAG */
    bool succeeded;
    const char *error_type;
};

struct nango_news nango_news_read(const json_t *body);

/* Whether it tells how a user's visit to a connect link went. */
bool nango_news_ends_visit(const struct nango_news *news);
