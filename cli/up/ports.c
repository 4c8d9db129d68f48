#include "cli/up/ports.h"

#include <unistd.h>

#include "common/base/crypto.h"

enum {
    /* Below the ports that the kernel gives to clients, so that none takes ours in a restart. */
    FIRST_PORT = 22000,
    PORT_COUNT = 10000,
    MOST_TRIES = 100,
};

bool port_check(const struct endpoint *endpoint, struct error *error)
{
    struct addrinfo *found = endpoint_resolve(endpoint, error);
    if (!found)
        return fail(error, ERROR_INVALID, "cannot listen on %s: %s", endpoint->host,
                    error->message);

    int probe = socket(found->ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0), on = 1;
    bool usable =
        (probe >= 0 && setsockopt(probe, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
         bind(probe, found->ai_addr, found->ai_addrlen) == 0) ||
        fail(error, ERROR_INVALID, "cannot listen on %s:%d: %m", endpoint->host, endpoint->port);
    if (probe >= 0)
        close(probe);
    freeaddrinfo(found);
    return usable;
}

int port_choose(struct folder *folder, const char *name, struct error *error)
{
    struct endpoint endpoint = {.host = "127.0.0.1"};
    const char *remembered = folder_recall(folder, name);
    int64_t port;
    if (remembered && integer_parse(remembered, 1, UINT16_MAX, &port)) {
        endpoint.port = (int)port;
        if (port_check(&endpoint, error))
            return endpoint.port;
    }
    for (int tries = 0; tries < MOST_TRIES; tries++) {
        uint16_t random;
        crypto_random(&random, sizeof random);
        endpoint.port = FIRST_PORT + random % PORT_COUNT;
        if (port_check(&endpoint, error)) {
            const char *text = arena_format(folder->arena, "%d", endpoint.port);
            return folder_remember(folder, name, text, error) ? endpoint.port : 0;
        }
    }
    return 0;
}
