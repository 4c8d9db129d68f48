/* URLs, their parts, and the requests that carry them. Nothing is looked up or connected to. */
#include <event2/event_struct.h>
#include <fcntl.h>
#include <unistd.h>

#include "common/base/utf8.h"
#include "common/net/guard.h"
#include "common/net/percent.h"
#include "common/redis/url.h"
#include "ingress/api/formats.h"
#include "ingress/api/wire.h"
#include "ingress/hooks/headers.h"
#include "ingress/http/client.h"
#include "tests/fuzz/fuzz.h"

static void check_addresses(struct arena *arena, struct bytes input, const char *text)
{
    struct address address, again;
    if (address_parse(input, &address)) {
        HOLDS(address_parse(bytes_of(address_text(address).text), &again));
        HOLDS(memcmp(&address, &again, sizeof address) == 0);
        /* The guard judges an address alike, bare or in a URL. */
        const char *url = strchr(text, ':') ? arena_format(arena, "http://[%s]/", text)
                                            : arena_format(arena, "http://%s/", text);
        HOLDS(guard_permits(address, (struct networks){0}) || !api_web_url.is_valid(url));
    }
    struct networks networks;
    struct error error;
    if (!networks_parse(arena, text, &networks, &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    for (size_t i = 0; i < networks.count; i++) {
        HOLDS(networks.items[i].prefix_bits >= 0 && networks.items[i].prefix_bits <= 128);
        HOLDS(guard_permits(networks.items[i].address, networks));
    }
}

static void check_urls(struct arena *arena, const char *text)
{
    if (api_web_url.is_valid(text))
        HOLDS(!strpbrk(text, " \t\r\n") && guard_permits_url(text, (struct networks){0}));

    struct redis_url url;
    struct error error;
    if (!redis_url_parse(arena, text, &url, &error)) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(url.endpoint_count >= 1 && url.endpoint_count <= REDIS_MOST_ENDPOINTS);
    HOLDS(url.database >= 0 && (url.password || !url.user));
    for (size_t i = 0; i < url.endpoint_count; i++)
        HOLDS(url.endpoints[i].host[0] && url.endpoints[i].port > 0 &&
              url.endpoints[i].port <= UINT16_MAX);
}

static void check_query(struct arena *arena, const char *text)
{
    const char *encoded = percent_encode(arena, text);
    HOLDS(text_equal(percent_decode(arena, bytes_of(encoded)), text));

    struct error error;
    json_t *fields = api_parse_query(arena, text, &error);
    HOLDS(fields ? json_is_storable(fields) : fuzz_is_refusal(&error));
    fields = api_parse_query(arena, arena_format(arena, "q=%s", encoded), &error);
    HOLDS(text_equal(json_get_text(fields, "q"), utf8_is_clean(bytes_of(text)) ? text : NULL));
}

static void describe_request(struct buffer *out, struct http_request *request)
{
    struct network everywhere = {0};
    struct address sender =
        http_sender(request, request->client, (struct networks){&everywhere, 1});
    buffer_format(out, "%s %s ? %s from %s\n", request->method, request->path, request->query,
                  address_text(sender).text);
    for (size_t i = 0; i < request->header_count; i++) {
        const struct http_header *header = &request->headers[i];
        HOLDS(fuzz_is_text(header->name, SIZE_MAX) && !strpbrk(header->value, "\r\n"));
        buffer_format(out, "%s: %s\n", header->name, header->value);
    }
    json_t *stored = json_keep(&request->arena, headers_for_storage(request, NULL));
    HOLDS(fuzz_survives_writing(&request->arena, stored));
    json_write_string(out, request->body);
}

/* The first request in `input`, if that arrives `step` bytes at a time; NULL if there is none. */
static const char *read_request(struct arena *arena, struct bytes input, size_t step)
{
    struct event sink = {.ev_fd = open("/dev/null", O_WRONLY | O_CLOEXEC)}; /* for 100 Continue */
    struct http_server server = {0};
    struct client client = {.server = &server, .readable = &sink};
    request_begin(&client);
    int status = REQUEST_PARTIAL;
    for (size_t at = 0; at < input.size && status == REQUEST_PARTIAL; at += step)
        status =
            request_parse(&client, &(struct bytes){input.data + at, MIN(step, input.size - at)});

    struct buffer *described = buffer_new(arena);
    if (status == REQUEST_WHOLE)
        describe_request(described, &client.request);
    else
        HOLDS(status == REQUEST_PARTIAL || (status >= 400 && status < 500));
    arena_release(&client.request.arena);
    buffer_free(&client.head);
    buffer_free(&client.body);
    close(sink.ev_fd);
    return described->data;
}

FUZZ_TARGET(urls)
{
    const char *text = fuzz_text(arena, input);
    check_addresses(arena, input, text);
    check_urls(arena, text);
    check_query(arena, text);

    const char *whole = read_request(arena, input, input.size);
    const char *in_pieces = read_request(arena, input, 3);
    HOLDS(!whole || !in_pieces || text_equal(whole, in_pieces));
}
