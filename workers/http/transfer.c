#include "workers/http/transfer.h"

#include <ctype.h>
#include <curl/curl.h>
#include <pthread.h>
#include <stdlib.h>
#include <sys/resource.h>

#include "common/base/clock.h"
#include "common/base/map.h"
#include "common/base/version.h"
#include "common/net/guard.h"
#include "common/settings.h"
#include "workers/http/trust.h"

#define MOST_HEADERS_SIZE (64 * KIB)
#define CONNECT_TIMEOUT_MS 10000L
#define KEPT_CONNECTIONS 4L

/* Apart, or a tenant's URL could reuse a connection that the guard never saw. */
struct handles {
    CURL *tenants, *operators;
};

struct transfer {
    struct errand *errand;
    const struct fetch_request *request;
    struct buffer *body;
    struct map *headers;
    size_t headers_size;
    bool body_overflowed;
    int blocked_addresses, permitted_addresses;
};

static pthread_key_t handles_key;

static void free_handles(void *pointer)
{
    struct handles *handles = pointer;
    curl_easy_cleanup(handles->tenants);
    curl_easy_cleanup(handles->operators);
    free(handles);
}

static void prepare_process(void)
{
    if (curl_global_init(CURL_GLOBAL_DEFAULT) || pthread_key_create(&handles_key, free_handles))
        abort();
    /* Some hundreds of threads, each with its connections, pass the usual soft limit of 1,024. */
    struct rlimit files;
    if (getrlimit(RLIMIT_NOFILE, &files) == 0) {
        files.rlim_cur = files.rlim_max;
        setrlimit(RLIMIT_NOFILE, &files);
    }
}

static CURL *handle_for(const struct fetch_request *request)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, prepare_process);
    struct handles *handles = pthread_getspecific(handles_key);
    if (!handles) {
        handles = must_allocate(sizeof *handles);
        pthread_setspecific(handles_key, handles);
    }
    CURL **handle = request->is_operators ? &handles->operators : &handles->tenants;
    if (!*handle)
        *handle = must(curl_easy_init());
    return *handle;
}

/* The guard stands here, after the name is resolved, so no answer from DNS can get round it. */
static curl_socket_t open_socket(void *pointer, curlsocktype purpose, struct curl_sockaddr *peer)
{
    (void)purpose;
    struct transfer *transfer = pointer;
    if (!transfer->request->is_operators &&
        !guard_permits(address_of_socket(&peer->addr), settings.allow_nets)) {
        transfer->blocked_addresses++;
        return CURL_SOCKET_BAD;
    }
    transfer->permitted_addresses++;
    return socket(peer->family, peer->socktype | SOCK_CLOEXEC, peer->protocol);
}

static size_t take_body(const char *data, size_t one, size_t size, void *pointer)
{
    (void)one;
    struct transfer *transfer = pointer;
    size_t room = transfer->request->most_reply_size - transfer->body->size;
    buffer_add(transfer->body, data, MIN(size, room));
    transfer->body_overflowed |= size > room;
    return MIN(size, room);
}

static size_t take_header(const char *data, size_t one, size_t size, void *pointer)
{
    (void)one;
    struct transfer *transfer = pointer;
    transfer->headers_size += size;
    if (transfer->headers_size > MOST_HEADERS_SIZE)
        return 0;

    char *value = arena_copy(transfer->errand->arena, data, size);
    for (size_t end = size; end && isspace((unsigned char)value[end - 1]); end--)
        value[end - 1] = '\0';
    char *name = strsep(&value, ":");
    for (char *at = name; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    if (value)
        map_put(transfer->headers, bytes_of(name), value + strspn(value, " \t"));
    return size;
}

/* libcurl asks at least once a second. */
static int is_abandoned(void *pointer, curl_off_t to_receive, curl_off_t received,
                        curl_off_t to_send, curl_off_t sent)
{
    (void)to_receive, (void)received, (void)to_send, (void)sent;
    return atomic_load(&((struct errand *)pointer)->abandoned);
}

static void set_rules(CURL *handle, struct transfer *transfer)
{
    struct arena *arena = transfer->errand->arena;
    trust_apply(handle);
    curl_easy_setopt(handle, CURLOPT_NOSIGNAL, 1L);
    curl_easy_setopt(handle, CURLOPT_PROTOCOLS_STR, "http,https");
    curl_easy_setopt(handle, CURLOPT_PROXY, "");
    curl_easy_setopt(handle, CURLOPT_MAXCONNECTS, KEPT_CONNECTIONS);
    curl_easy_setopt(handle, CURLOPT_CONNECTTIMEOUT_MS, CONNECT_TIMEOUT_MS);
    curl_easy_setopt(handle, CURLOPT_USERAGENT,
                     arena_format(arena, "Hookfleet/%s", hookfleet_version));
    curl_easy_setopt(handle, CURLOPT_OPENSOCKETFUNCTION, open_socket);
    curl_easy_setopt(handle, CURLOPT_OPENSOCKETDATA, transfer);
    curl_easy_setopt(handle, CURLOPT_WRITEFUNCTION, take_body);
    curl_easy_setopt(handle, CURLOPT_WRITEDATA, transfer);
    curl_easy_setopt(handle, CURLOPT_HEADERFUNCTION, take_header);
    curl_easy_setopt(handle, CURLOPT_HEADERDATA, transfer);
    curl_easy_setopt(handle, CURLOPT_XFERINFOFUNCTION, is_abandoned);
    curl_easy_setopt(handle, CURLOPT_XFERINFODATA, transfer->errand);
    curl_easy_setopt(handle, CURLOPT_NOPROGRESS, 0L);
}

static void set_request(CURL *handle, const struct fetch_request *request,
                        struct curl_slist *headers)
{
    curl_easy_setopt(handle, CURLOPT_URL, request->url);
    curl_easy_setopt(handle, CURLOPT_CUSTOMREQUEST, request->method);
    curl_easy_setopt(handle, CURLOPT_NOBODY, (long)text_equal(request->method, "HEAD"));
    curl_easy_setopt(handle, CURLOPT_HTTPHEADER, headers);
    curl_easy_setopt(handle, CURLOPT_TIMEOUT_MS, (long)request->timeout_ms);
    if (!request->start_is_enough)
        curl_easy_setopt(handle, CURLOPT_ACCEPT_ENCODING, "");
    if (request->body.data) {
        curl_easy_setopt(handle, CURLOPT_POSTFIELDSIZE_LARGE, (curl_off_t)request->body.size);
        curl_easy_setopt(handle, CURLOPT_POSTFIELDS, request->body.data);
    }
}

static struct fetch_reply failure(enum fetch_outcome outcome, const char *error)
{
    return (struct fetch_reply){.outcome = outcome, .error = error};
}

static long number_of(CURL *handle, CURLINFO name)
{
    long number = 0;
    curl_easy_getinfo(handle, name, &number);
    return number;
}

/* libcurl's detailed messages may quote the URL, so only its fixed ones are used. */
static struct fetch_reply explain(const struct transfer *transfer, CURL *handle, CURLcode code)
{
    struct arena *arena = transfer->errand->arena;
    const struct fetch_request *request = transfer->request;
    long system_error = number_of(handle, CURLINFO_OS_ERRNO);
    if (code == CURLE_OK ||
        (request->start_is_enough && number_of(handle, CURLINFO_RESPONSE_CODE) >= 200))
        return (struct fetch_reply){.outcome = FETCH_SUCCEEDED};
    if (transfer->body_overflowed)
        return failure(FETCH_IMPOSSIBLE, arena_format(arena, "the reply is larger than %zu bytes",
                                                      request->most_reply_size));
    if (transfer->headers_size > MOST_HEADERS_SIZE)
        return failure(FETCH_FAILED, "the reply's headers are larger than 64 KiB");
    if (transfer->blocked_addresses && !transfer->permitted_addresses)
        return failure(FETCH_IMPOSSIBLE,
                       "the URL leads to a private, loopback, link-local or reserved address, "
                       "which is blocked unless HOOKFLEET_ALLOW_NETS allows it");
    switch (code) {
    case CURLE_ABORTED_BY_CALLBACK:
        return failure(FETCH_ABANDONED, "the request was abandoned");
    case CURLE_OPERATION_TIMEDOUT:
        return failure(FETCH_TIMED_OUT, "the request timed out");
    case CURLE_URL_MALFORMAT:
        return failure(FETCH_IMPOSSIBLE, "the URL is malformed");
    case CURLE_UNSUPPORTED_PROTOCOL: /* also for an answer that is not HTTP */
        return transfer->permitted_addresses
                   ? failure(FETCH_FAILED, "the reply is not HTTP")
                   : failure(FETCH_IMPOSSIBLE, "the URL is neither http nor https");
    case CURLE_PEER_FAILED_VERIFICATION:
        return failure(FETCH_FAILED, arena_format(arena, "the server's certificate is refused: %s",
                                                  trust_explain(handle)));
    case CURLE_COULDNT_CONNECT:
        return failure(FETCH_FAILED, arena_format(arena, "could not connect: %s",
                                                  system_error ? strerror((int)system_error)
                                                               : "no address answered"));
    default:
        return failure(FETCH_FAILED,
                       arena_format(arena, "the request failed: %s", curl_easy_strerror(code)));
    }
}

struct fetch_reply transfer_run(struct errand *errand, const struct fetch_request *request)
{
    struct transfer transfer = {.errand = errand,
                                .request = request,
                                .body = buffer_new(errand->arena),
                                .headers = map_new(errand->arena)};
    /* Or else a large body would first wait a second for a "100 Continue" that few servers send. */
    struct curl_slist *headers = must(curl_slist_append(NULL, "Expect:"));
    for (const char *const *header = request->headers; header && *header; header++)
        headers = must(curl_slist_append(headers, *header));

    CURL *handle = handle_for(request);
    set_rules(handle, &transfer);
    set_request(handle, request, headers);
    int64_t started_ms = clock_monotonic_ms();
    CURLcode code = curl_easy_perform(handle);
    struct fetch_reply reply = explain(&transfer, handle, code);
    reply.status = (int)number_of(handle, CURLINFO_RESPONSE_CODE);
    curl_easy_reset(handle);
    curl_slist_free_all(headers);

    reply.body = buffer_bytes(transfer.body);
    reply.headers = transfer.headers;
    reply.duration_ms = clock_monotonic_ms() - started_ms;
    return reply;
}
