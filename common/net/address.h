/* IP addresses, networks in CIDR notation, and host:port pairs. */
#pragma once

#include <netdb.h>
#include <sys/socket.h>

#include "common/base/arena.h"
#include "common/base/error.h"

/* IPv6, with IPv4 in its mapped form, so that both spellings of an address are equal. */
struct address {
    uint8_t bytes[16];
};

struct address_text {
    char text[46];
};

MUST_CHECK bool address_parse(struct bytes text, struct address *address);
struct address address_of_socket(const struct sockaddr *socket_address);
struct address_text address_text(struct address address);

struct network {
    struct address address;
    int prefix_bits; /* out of 128 */
};

struct networks {
    struct network *items;
    size_t count;
};

/* "192.0.2.0/24", "2001:db8::/32", or a lone address. */
MUST_CHECK bool network_parse(struct bytes text, struct network *network);

/* Networks separated by commas or spaces. */
MUST_CHECK bool networks_parse(struct arena *arena, const char *text, struct networks *networks,
                               struct error *error);

bool networks_contain(struct networks networks, struct address address);

struct endpoint {
    char host[256];
    int port;
};

/* "host:port" or "[::1]:port". The port may be left out unless `default_port` is 0. */
MUST_CHECK bool endpoint_parse(struct bytes text, int default_port, struct endpoint *endpoint);

/* Its addresses for TCP, to be given to freeaddrinfo(). It blocks. NULL and ERROR_UNAVAILABLE. */
struct addrinfo *endpoint_resolve(const struct endpoint *endpoint, struct error *error);

static inline bool endpoint_equal(const struct endpoint *a, const struct endpoint *b)
{
    return a->port == b->port && text_equal(a->host, b->host);
}
