/* The ways that senders sign their webhooks, and how each tells a retry from a new one. */
#pragma once

#include "common/base/json.h"
#include "common/rules/signing.h"

/* What is stored for a header that may hold a credential. */
#define REDACTED_HEADER "[redacted]"

enum {
    SCHEME_TOLERANCE_SECONDS = 300,
};

/* Headers are named in lower case. One may list several values, between commas or spaces. */
struct scheme {
    const char *name;

    const char *header, *prefix; /* where signatures are, and what each begins with, if anything */
    bool is_base64;              /* else hexadecimal */
    enum signing_hash hash;
    bool has_encoded_key; /* the key is inside a whsec_ secret, rather than the secret itself */
    const char *signs;    /* text, in which {body}, {id}, {time} and {url} stand for those */

    /* Where a signed time is: the whole header, or with a prefix one of its values. */
    const char *time_header, *time_prefix;

    /* The sender's id for a webhook is a header, a field, or all of the body but one field. */
    const char *id_header, *id_field, *all_but_field;

    bool sends_challenge; /* as Slack does, when its URL is saved */
};

/* The names of those that a `webhook` connection may choose, then NULL. */
const char *const *scheme_names(struct arena *arena);

/* NULL if there is none of that name. */
const struct scheme *scheme_find(const char *name);

struct signed_message {
    const char *(*header)(const void *request, const char *name); /* NULL if there is none */
    const void *request;
    const char *url; /* as the sender has it */
    struct bytes body;
};

/* NULL if the message is authentic. Otherwise why not, in words that are safe to tell its sender.
 */
const char *scheme_verify(struct arena *arena, const struct scheme *scheme, const char *secret,
                          const struct signed_message *message, int64_t now_us);

/*
 * What all copies of a webhook share, as clean text of at most 255 bytes; or NULL if the sender did
 * not say. `headers` is an object, and `body` is NULL unless it is JSON.
 */
const char *scheme_sender_id(struct arena *arena, const struct scheme *scheme,
                             const json_t *headers, const json_t *body);

/* The text to echo if `body` is a challenge rather than an event, or else NULL. */
const char *scheme_challenge(const struct scheme *scheme, const json_t *body);
