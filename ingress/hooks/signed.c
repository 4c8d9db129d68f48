#include "ingress/hooks/signed.h"

#include "common/base/crypto.h"
#include "common/base/secret.h"
#include "common/base/uuid.h"
#include "common/settings.h"

struct verification signed_accept(struct http_request *request,
                                  const struct known_connection *connection)
{
    struct arena *arena = &request->arena;
    const char *id = connection ? arena_format(arena, "\"%s\"", connection->id) : "null";
    const char *body =
        arena_format(arena, "{\"data\":{\"status\":\"accepted\",\"connectionId\":%s}}", id);
    request->response = (struct http_response){.status = 200, .body = bytes_of(body)};
    return (struct verification){.connection = connection};
}

struct verification signed_refuse(struct http_request *request,
                                  const struct known_connection *connection, int status,
                                  const char *code, const char *cause)
{
    http_set_error(request, status, code, cause);
    return (struct verification){
        .connection = connection, .rejection = "auth_failed", .cause = cause};
}

static const struct known_connection *find(const struct directory *directory, struct arena *arena,
                                           const char *integration, const char *path_rest)
{
    size_t size = strcspn(path_rest, "/");
    struct uuid id;
    if (strlen(path_rest) > size + 1 || !uuid_parse(arena_copy(arena, path_rest, size), &id))
        return NULL;
    const struct known_connection *connection = directory_find_id(directory, uuid_text(id).text);
    return connection && text_equal(connection->integration, integration) ? connection : NULL;
}

static struct verification judge(struct http_request *request,
                                 const struct known_connection *connection, const char *secret,
                                 signature_check *check)
{
    if (!connection->takes_webhooks)
        return signed_refuse(request, connection, 403, "FORBIDDEN",
                             "the connection is disabled, paused or disconnected");
    /* The fault is ours, so the sender should keep the webhook until the key is back. */
    if (!secret)
        return signed_refuse(request, connection, 503, "UNAVAILABLE",
                             "the connection's secret cannot be decrypted");
    const char *cause = check(request, connection, secret);
    return cause ? signed_refuse(request, connection, 401, "UNAUTHORIZED", cause)
                 : signed_accept(request, connection);
}

struct verification signed_verify(const struct directory *directory, struct http_request *request,
                                  const char *integration, const char *id, signature_check *check)
{
    const struct known_connection *connection = find(directory, &request->arena, integration, id);
    if (!connection)
        return signed_refuse(request, NULL, 404, "NOT_FOUND", "there is no such connection");
    const char *secret =
        secret_open(&request->arena, json_get_text(connection->secrets, "webhookSecret"));
    struct verification verification = judge(request, connection, secret, check);
    verification.secret = secret;
    return verification;
}

static const char *read_header(const void *request, const char *name)
{
    return http_header(request, name);
}

/* HubSpot, which alone signs a URL, first decodes these characters in it. */
static const char *url_under(struct http_request *request, const char *base)
{
    char *url = arena_format(&request->arena, "%s%s%s%s", base, request->path,
                             *request->query ? "?" : "", request->query);
    char *end = url, decoded;
    for (const char *at = url; *at; at++) {
        bool decodes = at[0] == '%' && at[1] && at[2] && hex_decode(at + 1, &decoded, 1) &&
                       decoded && strchr(":/?@!$'()*,;", decoded);
        *end++ = *(decodes ? &decoded : at);
        at += decodes ? 2 : 0;
    }
    *end = '\0';
    return url;
}

const char *signed_check_scheme(struct http_request *request, const struct scheme *scheme,
                                const char *secret)
{
    struct arena *arena = &request->arena;
    struct signed_message message = {read_header, request, .body = request->body};
    if (!strstr(scheme->signs, "{url}"))
        return scheme_verify(arena, scheme, secret, &message, request->received_us);
    if (settings.public_url) {
        message.url = url_under(request, settings.public_url);
        return scheme_verify(arena, scheme, secret, &message, request->received_us);
    }

    /* Nothing says whether a proxy took TLS off. */
    static const char *const protocols[] = {"https", "http"};
    const char *host = http_header(request, "host"), *cause = "the host header is missing";
    for (size_t i = 0; host && cause && i < COUNT_OF(protocols); i++) {
        message.url = url_under(request, arena_format(arena, "%s://%s", protocols[i], host));
        cause = scheme_verify(arena, scheme, secret, &message, request->received_us);
    }
    return cause;
}
