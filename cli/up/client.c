#include "cli/up/client.h"

#include <curl/curl.h>

#include "common/settings.h"

enum {
    TIMEOUT_MS = 15000
};

const char *client_base_url(struct arena *arena)
{
    const char *host = settings.listen.host;
    if (text_equal(host, "0.0.0.0"))
        host = "127.0.0.1";
    else if (text_equal(host, "::"))
        host = "::1";
    if (strchr(host, ':'))
        host = arena_format(arena, "[%s]", host);
    return arena_format(arena, "http://%s:%d", host, settings.listen.port);
}

static size_t collect(char *data, size_t size, size_t count, void *reply)
{
    buffer_add(reply, data, size * count);
    return size * count;
}

/* Takes over `headers` and `body`. Errors name `what`, as a webhook's path is a secret. */
static json_t *perform(struct client *client, const char *what, const char *method,
                       const char *path, struct curl_slist *headers, json_t *body)
{
    struct arena *arena = client->arena;
    struct buffer *reply = buffer_new(arena);
    CURL *curl = must(curl_easy_init());
    if (json_keep(arena, body)) {
        headers = must(curl_slist_append(headers, "Content-Type: application/json"));
        curl_easy_setopt(curl, CURLOPT_POSTFIELDS, json_text(arena, body));
    }
    curl_easy_setopt(curl, CURLOPT_URL, arena_format(arena, "%s%s", client_base_url(arena), path));
    curl_easy_setopt(curl, CURLOPT_CUSTOMREQUEST, method);
    curl_easy_setopt(curl, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(curl, CURLOPT_PROXY, ""); /* whatever http_proxy says */
    curl_easy_setopt(curl, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(curl, CURLOPT_TIMEOUT_MS, (long)TIMEOUT_MS);
    curl_easy_setopt(curl, CURLOPT_WRITEFUNCTION, collect);
    curl_easy_setopt(curl, CURLOPT_WRITEDATA, reply);

    if (!client_failed(client)) {
        CURLcode result = curl_easy_perform(curl);
        curl_easy_getinfo(curl, CURLINFO_RESPONSE_CODE, &client->status);
        if (result != CURLE_OK)
            error_set(&client->error, ERROR_UNAVAILABLE, "%s: %s", what,
                      curl_easy_strerror(result));
        else if (client->status / 100 != 2)
            error_set(&client->error, ERROR_FAILED, "%s was answered %ld %s", what, client->status,
                      buffer_text(reply));
    }
    curl_easy_cleanup(curl);
    curl_slist_free_all(headers);

    struct error not_json;
    return json_object_get(json_parse(arena, buffer_bytes(reply), &not_json), "data");
}

json_t *client_call(struct client *client, const char *method, const char *path, json_t *body)
{
    struct arena *arena = client->arena;
    struct curl_slist *headers = must(curl_slist_append(
        NULL, arena_format(arena, "Authorization: Bearer %s", settings.operator_key)));
    if (client->tenant)
        headers = must(
            curl_slist_append(headers, arena_format(arena, "x-tenant-id: %s", client->tenant)));
    return perform(client, arena_format(arena, "%s %s", method, path), method, path, headers, body);
}

void client_send_webhook(struct client *client, const char *path, const char *header, json_t *body)
{
    perform(client, "a webhook", "POST", path,
            header ? must(curl_slist_append(NULL, header)) : NULL, body);
}
