/* From the bytes that a client sends to a struct http_request. */
#include <ctype.h>
#include <limits.h>
#include <strings.h>
#include <unistd.h>

#include "common/base/clock.h"
#include "common/settings.h"
#include "ingress/http/client.h"

#define LARGEST_HEAD (32 * KIB)
#define MOST_HEADERS 100

/* A parser's callback stops it by returning this, with the status to answer in the response. */
static int refuse(struct client *client, int status)
{
    client->request.response.status = status;
    return -1;
}

static int keep(struct client *client, struct buffer *into, const char *data, size_t size)
{
    if (!server_charge(client, size))
        return refuse(client, HTTP_STATUS_SERVICE_UNAVAILABLE);
    buffer_add(into, data, size);
    return 0;
}

static int on_target(http_parser *parser, const char *data, size_t size)
{
    struct client *client = parser->data;
    if (client->head.size + size > LARGEST_HEAD)
        return refuse(client, HTTP_STATUS_URI_TOO_LONG);
    return keep(client, &client->head, data, size);
}

/* Part 0 of the head is the target, so odd parts are names and even ones values. */
static int on_header_part(struct client *client, bool is_name, const char *data, size_t size)
{
    if (client->head_complete)
        return 0; /* a trailer */
    if (client->head_parts % 2 != is_name) {
        buffer_add(&client->head, "", 1);
        client->head_parts++;
    }
    if (client->head.size + size > LARGEST_HEAD || client->head_parts / 2 > MOST_HEADERS)
        return refuse(client, HTTP_STATUS_REQUEST_HEADER_FIELDS_TOO_LARGE);
    if (memchr(data, '\0', size))
        return refuse(client, HTTP_STATUS_BAD_REQUEST);
    return keep(client, &client->head, data, size);
}

static int on_header_name(http_parser *parser, const char *data, size_t size)
{
    return on_header_part(parser->data, true, data, size);
}

static int on_header_value(http_parser *parser, const char *data, size_t size)
{
    return on_header_part(parser->data, false, data, size);
}

static void read_headers(struct client *client)
{
    struct http_request *request = &client->request;
    request->header_count = client->head_parts / 2;
    request->headers = ARENA_ARRAY(&request->arena, struct http_header, request->header_count);
    char *at = strchr(client->head.data, '\0') + 1;
    for (size_t i = 0; i < request->header_count; i++) {
        for (request->headers[i].name = at; *at; at++)
            *at = (char)tolower((unsigned char)*at);
        char *value = at + 1, *end = strchr(value, '\0');
        at = end + 1;
        while (end > value && isblank((unsigned char)end[-1]))
            *--end = '\0';
        request->headers[i].value = value;
    }
}

static const char *url_part(struct client *client, const struct http_parser_url *url,
                            enum http_parser_url_fields part)
{
    return arena_copy(&client->request.arena, client->head.data + url->field_data[part].off,
                      url->field_data[part].len);
}

static int on_head_complete(http_parser *parser)
{
    struct client *client = parser->data;
    struct http_request *request = &client->request;
    client->head_complete = true;
    if (parser->content_length != ULLONG_MAX && parser->content_length > HTTP_LARGEST_BODY)
        return refuse(client, HTTP_STATUS_PAYLOAD_TOO_LARGE);

    struct http_parser_url url = {0};
    const char *target = buffer_text(&client->head);
    if (http_parser_parse_url(target, strlen(target), false, &url) != 0)
        return refuse(client, HTTP_STATUS_BAD_REQUEST);
    request->method = http_method_str(parser->method);
    request->path = url_part(client, &url, UF_PATH);
    request->query = url_part(client, &url, UF_QUERY);
    read_headers(client);

    static const char go_on[] = "HTTP/1.1 100 Continue\r\n\r\n";
    const char *expectation = http_header(request, "expect");
    if (expectation && strcasecmp(expectation, "100-continue") == 0 && parser->http_minor == 1 &&
        write(event_get_fd(client->readable), go_on, strlen(go_on)) != (ssize_t)strlen(go_on))
        return refuse(client, HTTP_STATUS_BAD_REQUEST);
    return 0;
}

static int on_body(http_parser *parser, const char *data, size_t size)
{
    struct client *client = parser->data;
    if (client->body.size + size > HTTP_LARGEST_BODY)
        return refuse(client, HTTP_STATUS_PAYLOAD_TOO_LARGE);
    return keep(client, &client->body, data, size);
}

static int on_complete(http_parser *parser)
{
    struct client *client = parser->data;
    struct http_request *request = &client->request;
    request->body = buffer_bytes(&client->body);
    request->client = http_sender(request, client->peer, settings.trusted_proxies);
    request->received_us = clock_now_us();
    client->keep_alive = http_should_keep_alive(parser);
    http_parser_pause(parser, true);
    return 0;
}

void request_begin(struct client *client)
{
    http_parser_init(&client->parser, HTTP_REQUEST);
    client->parser.data = client;
    client->head_parts = 0;
    client->head_complete = false;
}

int request_parse(struct client *client, struct bytes *input)
{
    static const http_parser_settings callbacks = {
        .on_url = on_target,
        .on_header_field = on_header_name,
        .on_header_value = on_header_value,
        .on_headers_complete = on_head_complete,
        .on_body = on_body,
        .on_message_complete = on_complete,
    };
    size_t used = http_parser_execute(&client->parser, &callbacks, input->data, input->size);
    *input = (struct bytes){input->data + used, input->size - used};

    switch (HTTP_PARSER_ERRNO(&client->parser)) {
    case HPE_OK:
        return REQUEST_PARTIAL;
    case HPE_PAUSED:
        return REQUEST_WHOLE;
    case HPE_HEADER_OVERFLOW:
        return HTTP_STATUS_REQUEST_HEADER_FIELDS_TOO_LARGE;
    default:
        return client->request.response.status ? client->request.response.status
                                               : HTTP_STATUS_BAD_REQUEST;
    }
}
