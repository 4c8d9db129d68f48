#include "ingress/http/request.h"

#include "common/base/json.h"

const char *http_header(const struct http_request *request, const char *name)
{
    for (size_t i = 0; i < request->header_count; i++)
        if (text_equal(request->headers[i].name, name))
            return request->headers[i].value;
    return NULL;
}

void http_set_json(struct http_request *request, int status, json_t *body)
{
    const char *text = json_text(&request->arena, json_keep(&request->arena, body));
    request->response = (struct http_response){.status = status, .body = bytes_of(text)};
}

void http_set_error(struct http_request *request, int status, const char *code, const char *message)
{
    struct buffer *body = buffer_new(&request->arena);
    buffer_format(body, "{\"error\":{\"code\":\"%s\",\"message\":", code);
    json_write_string(body, bytes_of(message));
    buffer_add_text(body, "}}");
    request->response = (struct http_response){.status = status, .body = buffer_bytes(body)};
}

/* Some balancers add the sender's port. */
static bool parse_forwarded(struct bytes text, struct address *address)
{
    while (text.size && (text.data[0] == ' ' || text.data[0] == '\t'))
        text = (struct bytes){text.data + 1, text.size - 1};
    while (text.size && text.data[text.size - 1] == ' ')
        text.size--;
    struct endpoint endpoint;
    return address_parse(text, address) ||
           (endpoint_parse(text, 1, &endpoint) && address_parse(bytes_of(endpoint.host), address));
}

struct address http_sender(const struct http_request *request, struct address peer,
                           struct networks trusted)
{
    struct address sender = peer, earlier;
    for (size_t i = request->header_count; i-- > 0 && networks_contain(trusted, sender);) {
        if (!text_equal(request->headers[i].name, "x-forwarded-for"))
            continue;
        struct bytes list = bytes_of(request->headers[i].value);
        while (list.size && networks_contain(trusted, sender)) {
            const char *comma = memrchr(list.data, ',', list.size);
            size_t start = comma ? (size_t)(comma - list.data) + 1 : 0;
            if (!parse_forwarded((struct bytes){list.data + start, list.size - start}, &earlier))
                return sender;
            sender = earlier;
            list.size = start ? start - 1 : 0;
        }
    }
    return sender;
}
