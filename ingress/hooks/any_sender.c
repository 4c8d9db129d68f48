/* The `webhook` integration, whose connections each name the scheme that their sender signs by. */
#include "ingress/hooks/signed.h"

#define LARGEST_CHALLENGE (4 * KIB)

static const struct scheme *scheme_of(const struct known_connection *connection)
{
    return scheme_find(json_get_text(connection->config, "scheme"));
}

static const char *check(struct http_request *request, const struct known_connection *connection,
                         const char *secret)
{
    const struct scheme *scheme = scheme_of(connection);
    return scheme ? signed_check_scheme(request, scheme, secret)
                  : "this version does not know the connection's scheme";
}

/* Parsing is for the workers, so only a small body that mentions a challenge is read here. */
static void answer_challenge(struct http_request *request, const struct scheme *scheme)
{
    struct bytes body = request->body, mark = bytes_of("challenge");
    if (!scheme->sends_challenge || body.size < mark.size || body.size > LARGEST_CHALLENGE ||
        !memmem(body.data, body.size, mark.data, mark.size))
        return;
    struct arena *arena = &request->arena;
    const char *challenge = scheme_challenge(scheme, json_parse(arena, body, &(struct error){0}));
    if (challenge)
        http_set_json(request, 200, json_pack("{ss}", "challenge", challenge));
}

static struct verification verify(const struct directory *directory, struct http_request *request,
                                  const char *path_rest)
{
    struct verification verification =
        signed_verify(directory, request, "webhook", path_rest, check);
    if (verification.rejection)
        return verification;
    answer_challenge(request, scheme_of(verification.connection));
    const json_t *job = json_object_get(verification.connection->config, "job");
    verification.keeps_order = json_is_true(json_object_get(job, "ordered"));
    return verification;
}

const struct hook any_sender_hook = {
    .path_prefix = "/api/hooks/",
    .job_type = "webhook.received",
    .verify = verify,
};
