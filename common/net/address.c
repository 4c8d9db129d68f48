#include "common/net/address.h"

#include <arpa/inet.h>
#include <stdio.h>

enum {
    ADDRESS_BITS = 128,
    IPV4_BITS = 32,
    IPV4_OFFSET = 12,
};

static const struct address ipv4_prefix = {.bytes = {[10] = 0xff, [11] = 0xff}};

/* Copies `text` into `out` with a NUL, if it fits and holds none of its own. */
static bool terminate(struct bytes text, char *out, size_t capacity)
{
    if (text.size >= capacity || memchr(text.data, '\0', text.size))
        return false;
    *(char *)mempcpy(out, text.data, text.size) = '\0';
    return true;
}

bool address_parse(struct bytes text, struct address *address)
{
    struct address_text copy;
    *address = ipv4_prefix;
    return terminate(text, copy.text, sizeof copy.text) &&
           (inet_pton(AF_INET, copy.text, address->bytes + IPV4_OFFSET) == 1 ||
            inet_pton(AF_INET6, copy.text, address->bytes) == 1);
}

struct address address_of_socket(const struct sockaddr *socket_address)
{
    struct address address = ipv4_prefix;
    const void *any = socket_address;
    if (socket_address->sa_family == AF_INET)
        memcpy(address.bytes + IPV4_OFFSET, &((const struct sockaddr_in *)any)->sin_addr, 4);
    else if (socket_address->sa_family == AF_INET6)
        memcpy(address.bytes, &((const struct sockaddr_in6 *)any)->sin6_addr, 16);
    return address;
}

struct address_text address_text(struct address address)
{
    struct address_text out;
    if (memcmp(address.bytes, ipv4_prefix.bytes, IPV4_OFFSET) == 0)
        inet_ntop(AF_INET, address.bytes + IPV4_OFFSET, out.text, sizeof out.text);
    else
        inet_ntop(AF_INET6, address.bytes, out.text, sizeof out.text);
    return out;
}

bool network_parse(struct bytes text, struct network *network)
{
    char copy[64];
    if (!terminate(text, copy, sizeof copy))
        return false;
    char *prefix = copy;
    const char *address = strsep(&prefix, "/");
    int64_t width = strchr(address, ':') ? ADDRESS_BITS : IPV4_BITS, bits = width;
    if (prefix && !integer_parse(prefix, 0, width, &bits))
        return false;
    network->prefix_bits = (int)(ADDRESS_BITS - width + bits);
    return address_parse(bytes_of(address), &network->address);
}

bool networks_parse(struct arena *arena, const char *text, struct networks *networks,
                    struct error *error)
{
    *networks = (struct networks){ARENA_ARRAY(arena, struct network, strlen(text) / 2 + 1), 0};
    while (*(text += strspn(text, ", "))) {
        struct bytes item = {text, strcspn(text, ", ")};
        if (!network_parse(item, &networks->items[networks->count++]))
            return fail(error, ERROR_INVALID, "\"%.*s\" is not an address or a CIDR network",
                        (int)item.size, item.data);
        text += item.size;
    }
    return true;
}

static bool network_contains(const struct network *network, struct address address)
{
    size_t whole = (size_t)network->prefix_bits / 8;
    int rest = network->prefix_bits % 8;
    return memcmp(network->address.bytes, address.bytes, whole) == 0 &&
           (rest == 0 || (network->address.bytes[whole] ^ address.bytes[whole]) >> (8 - rest) == 0);
}

bool networks_contain(struct networks networks, struct address address)
{
    for (size_t i = 0; i < networks.count; i++)
        if (network_contains(&networks.items[i], address))
            return true;
    return false;
}

bool endpoint_parse(struct bytes text, int default_port, struct endpoint *endpoint)
{
    char copy[sizeof endpoint->host];
    if (!terminate(text, copy, sizeof copy))
        return false;

    char *host = copy, *colon = strrchr(copy, ':');
    int64_t port = default_port;
    if (colon && !strchr(colon, ']')) {
        *colon = '\0';
        if (!integer_parse(colon + 1, 1, UINT16_MAX, &port))
            return false;
    }
    size_t size = strlen(host);
    if (size > 2 && host[0] == '[' && host[size - 1] == ']') {
        host++;
        size -= 2;
    }
    endpoint->port = (int)port;
    return port && size && terminate((struct bytes){host, size}, endpoint->host, sizeof copy);
}

struct addrinfo *endpoint_resolve(const struct endpoint *endpoint, struct error *error)
{
    char port[8];
    snprintf(port, sizeof port, "%d", endpoint->port);
    struct addrinfo *found, wanted = {.ai_socktype = SOCK_STREAM};
    int failure = getaddrinfo(endpoint->host, port, &wanted, &found);
    if (failure)
        error_set(error, ERROR_UNAVAILABLE, "%s", gai_strerror(failure));
    return failure ? NULL : found;
}
