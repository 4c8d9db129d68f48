/* Nango, which has one address and one secret for all its connections, and names them in the body.
 */
#include "common/rules/nango.h"
#include "common/rules/tolerant_json.h"
#include "common/settings.h"
#include "ingress/hooks/signed.h"

static const struct scheme scheme = {
    .name = "nango", .header = "x-nango-hmac-sha256", .signs = "{body}"};

static const struct known_connection *find(const struct directory *directory, struct arena *arena,
                                           const struct nango_news *news)
{
    if (text_equal(news->operation, "creation") && news->tagged_id)
        return directory_find_id(directory, news->tagged_id);
    return news->provider_key && news->nango_id
               ? directory_find_nango(directory, arena, news->provider_key, news->nango_id)
               : NULL;
}

static struct verification route(const struct directory *directory, struct http_request *request)
{
    struct arena *arena = &request->arena;
    struct nango_news news =
        nango_news_read(json_keep(arena, tolerant_json_read(request->body, &(struct error){0})));
    const struct known_connection *connection = find(directory, arena, &news);
    if (!text_equal(news.type, "auth") && !text_equal(news.type, "sync"))
        return signed_accept(request, connection);
    if (!connection || !connection->nango_provider_key ||
        !text_equal(connection->nango_provider_key, news.provider_key))
        return signed_refuse(request, NULL, 404, "NOT_FOUND", "there is no such connection");
    /* Whatever the switches say, an authorization must be recorded, or else revoked. */
    if (!connection->takes_webhooks && !nango_news_ends_visit(&news))
        return signed_refuse(request, connection, 403, "FORBIDDEN",
                             "the connection is disabled, paused or disconnected");
    return signed_accept(request, connection);
}

static struct verification verify(const struct directory *directory, struct http_request *request,
                                  const char *path_rest)
{
    if (*path_rest && !text_equal(path_rest, "/"))
        return signed_refuse(request, NULL, 404, "NOT_FOUND", "there is no such route");
    const char *secret = settings.nango_webhook_secret;
    const char *cause =
        secret ? signed_check_scheme(request, &scheme, secret) : "NANGO_WEBHOOK_SECRET is not set";
    struct verification verification =
        cause ? signed_refuse(request, NULL, 401, "UNAUTHORIZED", cause)
              : route(directory, request);
    verification.secret = secret;
    return verification;
}

const struct hook nango_hook = {
    .path_prefix = "/api/integrations/nango/webhook",
    .job_type = "nango.webhook",
    .verify = verify,
};
