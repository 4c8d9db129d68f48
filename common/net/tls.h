/* The client's side of TLS: whom to trust, what to show, and what a failure means. */
#pragma once

#include <openssl/ssl.h>

#include "common/base/error.h"

struct tls_files {
    const char *ca;          /* NULL to trust the system's certificates; the same in every call */
    const char *certificate; /* ours, or NULL to show none */
    const char *key;         /* NULL if it is in the certificate's file */
};

/* A session on `socket` that has yet to shake hands. NULL if one of the files will not do. */
SSL *tls_new(int socket, const char *host, struct tls_files files, struct error *error);

/* After the handshake: whether the peer's certificate is for `host`, a name or an address. */
bool tls_peer_is(const SSL *tls, const char *host);

/* Says why a call failed: ERROR_MISCONFIGURED if one side refused the other. */
void tls_explain(const SSL *tls, struct error *error);
