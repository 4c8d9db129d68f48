/*
 * What senders that sign their webhooks have in common: the answers that they get, and a path that
 * ends with the connection's id. Each function sets the response, and returns a hook's verdict.
 */
#pragma once

#include "common/rules/scheme.h"
#include "ingress/hooks/hook.h"

/* NULL if the request is authentic, or else why not, in words that its sender will get. */
typedef const char *signature_check(struct http_request *request,
                                    const struct known_connection *connection, const char *secret);

/*
 * A whole `verify`: 404 unless `id` is of a connection to that integration, 403 if that takes no
 * webhooks, 401 unless `check` is content with its webhookSecret, and otherwise 200.
 */
struct verification signed_verify(const struct directory *directory, struct http_request *request,
                                  const char *integration, const char *id, signature_check *check);

/* For a check: scheme_verify() of the request as it stands now. */
const char *signed_check_scheme(struct http_request *request, const struct scheme *scheme,
                                const char *secret);

/* For a sender that names its connection some other way. `connection` may be NULL. */
struct verification signed_accept(struct http_request *request,
                                  const struct known_connection *connection);
struct verification signed_refuse(struct http_request *request,
                                  const struct known_connection *connection, int status,
                                  const char *code, const char *cause);
