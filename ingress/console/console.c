#include "ingress/console/console.h"

#include <stdlib.h>

#include "ingress/console/files.h"

#define FILES_PATH "/console/"

/* With no Trusted Types policy allowed, a browser refuses to parse any string as markup. */
#define POLICY                                                                                     \
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "                    \
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "            \
    "require-trusted-types-for 'script'; trusted-types 'none'"

static const char *header(const struct http_request *request, const char *name)
{
    const char *value = http_header(request, name);
    return value ? value : "";
}

/* Only a browser is given the page at a view's address, so that a program's mistake stays a 404. */
static const char *name_wanted(const struct http_request *request)
{
    const char *path = request->path;
    if (text_starts_with(path, FILES_PATH))
        return path + strlen(FILES_PATH);
    bool is_ours = !text_starts_with(path, "/api/") && !text_equal(path, "/metrics");
    bool is_view = is_ours && strstr(header(request, "accept"), "text/html");
    return is_view || text_equal(path, "/") ? "index.html" : NULL;
}

static const char *content_type(const char *name)
{
    static const struct {
        const char *ending, *type;
    } types[] = {
        {".css", "text/css; charset=utf-8"},
        {".html", "text/html; charset=utf-8"},
        {".js", "text/javascript; charset=utf-8"},
        {".svg", "image/svg+xml"},
    };
    for (size_t i = 0; i < COUNT_OF(types); i++)
        if (text_equal(strrchr(name, '.'), types[i].ending))
            return types[i].type;
    return "application/octet-stream";
}

static bool accepts_gzip(const struct http_request *request)
{
    const char *gzip = strcasestr(header(request, "accept-encoding"), "gzip");
    if (!gzip)
        return false;
    const char *weight = gzip + strlen("gzip");
    weight += strspn(weight, "; ");
    return !text_starts_with(weight, "q=") || strtod(weight + strlen("q="), NULL) > 0;
}

static struct http_response response_with(const struct console_file *file,
                                          struct http_request *request)
{
    bool gzip = accepts_gzip(request);
    return (struct http_response){
        .status = strstr(header(request, "if-none-match"), file->etag) ? 304 : 200,
        .content_type = content_type(file->name),
        .body = gzip ? file->gzipped : file->plain,
        .headers = arena_format(&request->arena,
                                "Cache-Control: no-cache\r\nETag: W/%s\r\n"
                                "Vary: Accept, Accept-Encoding\r\n%s"
                                "Content-Security-Policy: " POLICY "\r\n"
                                "X-Content-Type-Options: nosniff\r\n"
                                "Referrer-Policy: no-referrer\r\n",
                                file->etag, gzip ? "Content-Encoding: gzip\r\n" : ""),
    };
}

bool console_serve(struct http_request *request)
{
    if (!text_equal(request->method, "GET") && !text_equal(request->method, "HEAD"))
        return false;
    const char *name = name_wanted(request);
    for (const struct console_file *file = console_files; name && file->name; file++) {
        if (text_equal(file->name, name)) {
            request->response = response_with(file, request);
            return true;
        }
    }
    return false;
}
