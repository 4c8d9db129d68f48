/* A kind of webhook. Adding a sender is a file like any_sender.c and a row in webhook.c. */
#pragma once

#include "ingress/directory.h"
#include "ingress/http/request.h"

/* What a hook makes of a request. */
struct verification {
    const struct known_connection *connection; /* NULL if none matched, even if it is authentic */
    const char *rejection; /* NULL if it is authentic; else the event's status, as "auth_failed" */
    const char *cause;     /* of the rejection */
    const char *secret;    /* a credential that it carried, to keep out of the stored headers */
    bool keeps_order;      /* its connection's events are to be processed one at a time */
};

struct hook {
    const char *path_prefix;
    const char *job_type;

    /*
     * Judges a request, given the rest of its path, and sets the response that it is to get if
     * all goes well. It must not block. After a rejection it is asked again, with a newer
     * directory.
     */
    struct verification (*verify)(const struct directory *directory, struct http_request *request,
                                  const char *path_rest);
};

extern const struct hook any_sender_hook, jira_hook, nango_hook, pancake_hook;
