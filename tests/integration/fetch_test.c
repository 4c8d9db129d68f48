/* The HTTP client against a server of this program's own on loopback, and its breaker in Redis. */
#include <netinet/in.h>
#include <stdlib.h>
#include <unistd.h>

#include "common/base/crypto.h"
#include "common/base/thread.h"
#include "common/settings.h"
#include "tests/support/test_queue.h"
#include "workers/http/breaker.h"
#include "workers/http/fetch.h"

#define OK "HTTP/1.1 200 OK\r\nContent-Length: 5\r\nX-Reason:  fine \r\n\r\nhello"
#define BROKEN "HTTP/1.1 503 No\r\nContent-Length: 0\r\nRetry-After: 7\r\n\r\n"
#define MISSING "HTTP/1.1 404 No\r\nContent-Length: 0\r\n\r\n"
#define SILENCE ""

/* Serves one connection at a time, and gives every request the same answer. */
struct server {
    int listener, port;
    const char *answer;
    atomic_int client, connections, requests;
    pthread_t thread;
};

static struct errand errand;

static void *serve(void *argument)
{
    struct server *server = argument;
    for (int client; (client = accept(server->listener, NULL, NULL)) >= 0; close(client)) {
        server->client = client;
        server->connections++;
        for (char request[4096]; read(client, request, sizeof request) > 0;) {
            server->requests++;
            send(client, server->answer, strlen(server->answer), MSG_NOSIGNAL);
        }
        server->client = -1;
    }
    return NULL;
}

static void stop(void *argument)
{
    struct server *server = argument;
    shutdown(server->listener, SHUT_RDWR);
    shutdown(server->client, SHUT_RDWR);
    pthread_join(server->thread, NULL);
    close(server->listener);
}

static struct server *start(const char *answer)
{
    struct server *server = ARENA_NEW(test_arena, struct server);
    *server = (struct server){socket(AF_INET, SOCK_STREAM, 0), .answer = answer, .client = -1};
    struct sockaddr_in address = {AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    REQUIRE(bind(server->listener, (struct sockaddr *)&address, sizeof address) == 0 &&
            listen(server->listener, 8) == 0 &&
            getsockname(server->listener, (struct sockaddr *)&address,
                        &(socklen_t){sizeof address}) == 0);
    server->port = ntohs(address.sin_port);
    server->thread = thread_start("server", serve, server);
    arena_defer(test_arena, stop, server);

    errand = (struct errand){
        .job = ARENA_NEW(test_arena, struct job), .arena = test_arena, .redis = test_queue().redis};
    settings.breaker_ms = 3600 * 1000;
    REQUIRE(networks_parse(test_arena, "127.0.0.1", &settings.allow_nets, &(struct error){0}));
    return server;
}

static struct fetch_reply ask(const struct server *server, struct fetch_request request)
{
    request.url = arena_format(test_arena, "http://127.0.0.1:%d/?api_key=hush", server->port);
    struct fetch_reply reply = fetch(&errand, &request);
    CHECK(!reply.error || !strstr(reply.error, "hush"));
    return reply;
}

#define ASK(server, ...) ask(server, (struct fetch_request){__VA_ARGS__})

TEST(a_reply_has_its_headers_and_leaves_its_connection_open)
{
    struct server *server = start(OK);
    struct fetch_reply reply = ASK(server, 0);
    CHECK_INTEGER(reply.status, 200);
    CHECK_TEXT(reply.body.data, "hello");
    CHECK_TEXT(fetch_header(&reply, "x-reason"), "fine");
    CHECK_INTEGER(ASK(server, 0).outcome, FETCH_SUCCEEDED);
    CHECK_INTEGER(server->connections, 1);
    CHECK_INTEGER(ASK(start(BROKEN), 0).wait_ms, 7000);
}

TEST(a_tenant_cannot_reach_loopback_even_over_the_operators_connection)
{
    struct server *server = start(OK);
    settings.allow_nets = (struct networks){0};
    CHECK_INTEGER(ASK(server, .is_operators = true).outcome, FETCH_SUCCEEDED);
    CHECK_INTEGER(ASK(server, 0).outcome, FETCH_IMPOSSIBLE);
    CHECK_INTEGER(server->requests, 1);
}

TEST(a_proxy_in_the_environment_is_ignored)
{
    struct server *proxy = start(BROKEN), *server = start(OK);
    unsetenv("no_proxy");
    unsetenv("NO_PROXY");
    setenv("http_proxy", arena_format(test_arena, "http://127.0.0.1:%d", proxy->port), true);
    CHECK_INTEGER(ASK(server, 0).status, 200);
    CHECK_INTEGER(proxy->connections, 0);
    unsetenv("http_proxy");
}

TEST(a_redirect_is_not_followed)
{
    struct server *target = start(OK);
    struct server *server = start(arena_format(
        test_arena,
        "HTTP/1.1 307 Go\r\nContent-Length: 0\r\nLocation: http://127.0.0.1:%d/\r\n\r\n",
        target->port));
    CHECK_INTEGER(ASK(server, 0).outcome, FETCH_REFUSED);
    CHECK_INTEGER(target->connections, 0);
}

TEST(a_long_reply_is_refused_or_cut)
{
    struct server *server = start(OK);
    CHECK_INTEGER(ASK(server, .most_reply_size = 4).outcome, FETCH_IMPOSSIBLE);
    CHECK_TEXT(ASK(server, .most_reply_size = 4, .start_is_enough = true).body.data, "hell");
    CHECK_INTEGER(ASK(server, .most_reply_size = 5).outcome, FETCH_SUCCEEDED);
}

TEST(a_reply_of_over_16_mib_is_refused)
{
    for (int size = 16 * MIB; size <= (int)(16 * MIB + 1); size++) {
        struct server *server = start(arena_format(
            test_arena, "HTTP/1.1 200 OK\r\nContent-Length: %d\r\n\r\n%*s", size, size, ""));
        CHECK_INTEGER(ASK(server, .body = {0}).outcome,
                      size == 16 * MIB ? FETCH_SUCCEEDED : FETCH_IMPOSSIBLE);
    }
}

TEST(over_64_kib_of_headers_are_refused)
{
    static const char form[] = "HTTP/1.1 200 OK\r\nContent-Length: 0\r\nX: %0*d\r\n\r\n";
    int room = (int)(64 * KIB - strlen(form) + strlen("%0*d"));
    struct server *server = start(arena_format(test_arena, form, room, 0));
    CHECK_INTEGER(ASK(server, .body = {0}).outcome, FETCH_SUCCEEDED);
    server = start(arena_format(test_arena, form, room + 1, 0));
    CHECK_TEXT(ASK(server, .body = {0}).error, "the reply's headers are larger than 64 KiB");
}

TEST(a_status_is_enough_for_one_who_needs_no_body)
{
    struct server *server =
        start("HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\nno size\r\n");
    CHECK_INTEGER(ASK(server, 0).outcome, FETCH_FAILED);
    CHECK_INTEGER(ASK(server, .start_is_enough = true).outcome, FETCH_SUCCEEDED);
}

TEST(silence_ends_in_a_timeout_or_when_the_errand_is_abandoned)
{
    struct server *server = start(SILENCE);
    CHECK_INTEGER(ASK(server, .timeout_ms = 50).outcome, FETCH_TIMED_OUT);
    errand.abandoned = true;
    CHECK_INTEGER(ASK(server, 0).outcome, FETCH_ABANDONED);
}

TEST(a_header_cannot_smuggle_in_another)
{
    struct server *server = start(OK);
    CHECK_INTEGER(ASK(server, .headers = FETCH_HEADERS("a: b\r\nc: d")).outcome, FETCH_IMPOSSIBLE);
    CHECK_INTEGER(server->connections, 0);
}

TEST(only_timeouts_and_server_errors_open_a_breaker_which_can_be_bypassed)
{
    struct server *missing = start(MISSING), *broken = start(BROKEN), *silent = start(SILENCE);
    const char *name = crypto_random_hex(test_arena, 8);
    for (int i = 0; i < 4; i++) {
        CHECK_INTEGER(ASK(missing, .breaker = name).status, 404);
        CHECK_INTEGER(ASK(broken, .breaker = name).status, 503);
    }
    CHECK_INTEGER(ASK(silent, .breaker = name, .timeout_ms = 50).outcome, FETCH_TIMED_OUT);
    struct fetch_reply held = ASK(broken, .breaker = name);
    CHECK(held.outcome == FETCH_HELD_BACK && held.wait_ms > 0);
    CHECK_INTEGER(broken->requests, 4);
    CHECK_INTEGER(ASK(broken, 0).status, 503);
}

static void set_field(const struct breaker *breaker, const char *field, const char *value)
{
    const char *key = arena_format(test_arena, "hf:breaker:%s", breaker->name);
    REQUIRE(redis_run(breaker->redis,
                      redis_command(test_arena, key, REDIS_WORDS("HSET", key, field, value)),
                      &(struct error){0}));
}

static bool admits(struct breaker *breaker)
{
    return breaker_admit(breaker, 60000, &(int64_t){0});
}

TEST(one_probe_at_a_time_decides_whether_a_breaker_closes)
{
    struct breaker first = {test_queue().redis, test_arena, crypto_random_hex(test_arena, 8)};
    struct breaker second = first;
    settings.breaker_ms = 3600 * 1000;
    set_field(&first, "failures", "1 2 3 4"); /* long ago */
    breaker_report(&first, BREAKER_FAILED);
    CHECK(admits(&first));

    set_field(&first, "open_until", "1");
    CHECK(admits(&first) && !admits(&second));
    breaker_report(&first, BREAKER_FAILED);
    CHECK(!admits(&second));

    set_field(&first, "open_until", "1");
    CHECK(admits(&second) && !admits(&first));
    breaker_report(&second, BREAKER_WELL);
    CHECK(admits(&first) && admits(&second));
}
