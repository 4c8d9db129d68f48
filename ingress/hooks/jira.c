/* Jira signs its webhooks. Its Automation cannot, and may show the secret itself instead. */
#include "common/net/percent.h"
#include "ingress/hooks/signed.h"

static const struct scheme scheme = {
    .name = "jira",
    .header = "x-hub-signature",
    .prefix = "sha256=",
    .signs = "{body}",
};

/* The value of ?secret=, still percent-encoded; or NULL. */
static const char *secret_in_query(struct http_request *request)
{
    char *rest =
        strstr(request->query, "secret=") ? arena_text(&request->arena, request->query) : NULL;
    for (const char *pair; (pair = strsep(&rest, "&"));)
        if (text_starts_with(pair, "secret="))
            return pair + strlen("secret=");
    return NULL;
}

static bool matches(const char *shown, const char *secret)
{
    return shown && crypto_equal(bytes_of(shown), bytes_of(secret));
}

static const char *check(struct http_request *request, const struct known_connection *connection,
                         const char *secret)
{
    const char *header = http_header(request, "x-jira-webhook-signature");
    const char *query = secret_in_query(request);
    bool allows_query = json_is_true(json_object_get(connection->config, "allowQuerySecret"));
    if (matches(header, secret) ||
        (query && allows_query &&
         matches(percent_decode(&request->arena, bytes_of(query)), secret)))
        return NULL;
    if (http_header(request, scheme.header) || (!header && !query))
        return signed_check_scheme(request, &scheme, secret);
    return header || allows_query ? "the secret is wrong"
                                  : "?secret= works only where config.allowQuerySecret is true";
}

static struct verification verify(const struct directory *directory, struct http_request *request,
                                  const char *path_rest)
{
    struct verification verification = signed_verify(directory, request, "jira", path_rest, check);
    /* A proxy may repeat the URL in a header, with the secret as it is spelled there. */
    const char *query = secret_in_query(request);
    if (query)
        verification.secret = query;
    return verification;
}

const struct hook jira_hook = {
    .path_prefix = "/api/integrations/jira/webhook/",
    .job_type = "jira.webhook",
    .verify = verify,
};
