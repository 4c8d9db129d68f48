/* Pancake signs nothing, so its proof is the token in the path, and optionally its address. */
#include "ingress/hooks/hook.h"

static struct verification verify(const struct directory *directory, struct http_request *request,
                                  const char *path_rest)
{
    /* Anything but 200 counts towards Pancake suspending the webhook. */
    request->response = (struct http_response){.status = 200, .body = bytes_of("{\"ok\":true}")};

    const char *token = arena_copy(&request->arena, path_rest, strcspn(path_rest, "/"));
    struct verification verification = {directory_find_token(directory, token), .secret = token};
    if (!verification.connection) {
        verification.rejection = "auth_failed";
        verification.cause = "the token matches no connection";
    } else if (verification.connection->allowlist.count &&
               !networks_contain(verification.connection->allowlist, request->client)) {
        verification.rejection = "ip_blocked";
        verification.cause = "the sender's address is not in the connection's allowlist";
    }
    return verification;
}

const struct hook pancake_hook = {
    .path_prefix = "/api/pancake/record/",
    .job_type = "pancake.lead",
    .verify = verify,
};
