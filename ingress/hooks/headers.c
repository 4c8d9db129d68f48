#include "ingress/hooks/headers.h"

#include "common/base/utf8.h"
#include "common/rules/scheme.h"

/* Anything shorter is no secret of ours, and would match all sorts of headers. */
#define SHORTEST_SECRET 8

static bool is_sensitive(const struct http_header *header, const char *secret)
{
    static const char *const telling[] = {"auth",  "cookie", "credential", "key",
                                          "pass",  "jwt",    "session",    "secret",
                                          "token", "bearer", "signature",  "hmac"};
    for (size_t i = 0; i < COUNT_OF(telling); i++)
        if (strstr(header->name, telling[i]))
            return true;
    /* Proxies repeat the path, and so the token, in headers such as X-Original-URI. */
    return secret && strlen(secret) >= SHORTEST_SECRET && strstr(header->value, secret);
}

json_t *headers_for_storage(struct http_request *request, const char *secret)
{
    json_t *headers = json_object();
    for (size_t i = 0; i < request->header_count; i++) {
        const struct http_header *header = &request->headers[i];
        const char *value = is_sensitive(header, secret)
                                ? REDACTED_HEADER
                                : utf8_clean(&request->arena, bytes_of(header->value), SIZE_MAX);
        const char *earlier = json_get_text(headers, header->name);
        if (earlier)
            value = arena_format(&request->arena, "%s, %s", earlier, value);
        json_object_set_new(headers, header->name, json_string_nocheck(value));
    }
    return headers;
}
