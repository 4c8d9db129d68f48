#include "common/net/guard.h"

#include <curl/curl.h>

#define IPV4(a, b, c, d, bits)                                                                     \
    {                                                                                              \
        {{[10] = 0xff, 0xff, a, b, c, d}}, 96 + (bits)                                             \
    }

static const struct network special[] = {
    IPV4(0, 0, 0, 0, 8),              /* unspecified */
    IPV4(10, 0, 0, 0, 8),             /* private */
    IPV4(100, 64, 0, 0, 10),          /* carrier-grade NAT */
    IPV4(127, 0, 0, 0, 8),            /* loopback */
    IPV4(169, 254, 0, 0, 16),         /* link-local */
    IPV4(172, 16, 0, 0, 12),          /* private */
    IPV4(192, 0, 0, 0, 24),           /* protocol assignments */
    IPV4(192, 0, 2, 0, 24),           /* documentation */
    IPV4(192, 88, 99, 0, 24),         /* 6to4 relays */
    IPV4(192, 168, 0, 0, 16),         /* private */
    IPV4(198, 18, 0, 0, 15),          /* benchmarks */
    IPV4(198, 51, 100, 0, 24),        /* documentation */
    IPV4(203, 0, 113, 0, 24),         /* documentation */
    IPV4(224, 0, 0, 0, 4),            /* multicast */
    IPV4(240, 0, 0, 0, 4),            /* reserved, and broadcast */
    {{{0x20, 0x01}}, 23},             /* protocol assignments, Teredo among them */
    {{{0x20, 0x01, 0x0d, 0xb8}}, 32}, /* documentation */
    {{{0x3f, 0xff}}, 20},             /* documentation */
};

/* IPv6's loopback, link-local, unique local, multicast and reserved ranges all lie outside. */
static const struct network unicast[] = {IPV4(0, 0, 0, 0, 0), {{{0x20}}, 3}};

static const struct network nat64 = {{{0x00, 0x64, 0xff, 0x9b}}, 96};
static const struct network six_to_four = {{{0x20, 0x02}}, 16};

static bool is_in(const struct network *networks, size_t count, struct address address)
{
    return networks_contain((struct networks){(struct network *)networks, count}, address);
}

/* The IPv4 address that a translator or a tunnel would pass it on to, or else itself. */
static struct address destination(struct address address)
{
    struct address inner = unicast[0].address;
    if (is_in(&nat64, 1, address))
        memcpy(inner.bytes + 12, address.bytes + 12, 4);
    else if (is_in(&six_to_four, 1, address))
        memcpy(inner.bytes + 12, address.bytes + 2, 4);
    else
        return address;
    return inner;
}

bool guard_permits(struct address address, struct networks allowed)
{
    struct address reached = destination(address);
    return networks_contain(allowed, address) || (is_in(unicast, COUNT_OF(unicast), reached) &&
                                                  !is_in(special, COUNT_OF(special), reached));
}

bool guard_permits_url(const char *url, struct networks allowed)
{
    /* libcurl turns spellings such as 0x7f.1 into the address that it would connect to. */
    CURLU *parts = must(curl_url());
    char *host = NULL;
    bool permitted = curl_url_set(parts, CURLUPART_URL, url, 0) == CURLUE_OK &&
                     curl_url_get(parts, CURLUPART_HOST, &host, 0) == CURLUE_OK;
    if (permitted) {
        const char *bare = host + (host[0] == '[');
        struct address address;
        permitted = !address_parse((struct bytes){bare, strcspn(bare, "]")}, &address) ||
                    guard_permits(address, allowed);
    }
    curl_free(host);
    curl_url_cleanup(parts);
    return permitted;
}
