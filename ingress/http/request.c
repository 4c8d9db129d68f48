#include "ingress/http/request.h"

#include "common/base/json.h"

const char *http_header(const struct http_request *request, const char *name)
{
    for (size_t i = 0; i < request->header_count; i++)
        if (text_equal(request->headers[i].name, name))
            return request->headers[i].value;
    return NULL;
}

void http_set_error(struct http_request *request, int status, const char *code, const char *message)
{
    struct buffer *body = buffer_new(&request->arena);
    buffer_format(body, "{\"error\":{\"code\":\"%s\",\"message\":", code);
    json_write_string(body, bytes_of(message));
    buffer_add_text(body, "}}");
    request->response = (struct http_response){.status = status, .body = buffer_bytes(body)};
}
