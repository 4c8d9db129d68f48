#include "ingress/hooks/rejections.h"
#include "ingress/http/request.h"
#include "tests/support/test.h"

static struct error error;

static struct address address(const char *text)
{
    struct address parsed;
    REQUIRE(address_parse(bytes_of(text), &parsed));
    return parsed;
}

static struct networks networks(const char *text)
{
    struct networks parsed;
    REQUIRE(networks_parse(test_arena, text, &parsed, &error));
    return parsed;
}

TEST(networks_hold_both_families_in_any_spelling)
{
    struct networks list = networks("192.0.2.128/25, 2001:db8::/32 198.51.100.7");
    CHECK(networks_contain(list, address("192.0.2.200")));
    CHECK(networks_contain(list, address("::ffff:198.51.100.7")));
    CHECK(networks_contain(list, address("2001:db8:1::1")));
    CHECK(!networks_contain(list, address("192.0.2.127")));
    CHECK(!networks_contain(networks("0.0.0.0/0"), address("2001:db8::1")));
}

TEST(what_is_no_network_is_refused)
{
    const char *const bad[] = {"192.0.2.0/33", "192.0.2", "192.0.2.0/",
                               "::/129",       "/8",      "localhost"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        CHECK(!network_parse(bytes_of(bad[i]), &(struct network){0}));
}

TEST(flipping_a_bit_leaves_a_network_only_within_its_prefix)
{
    for (int round = 0; round < 2000; round++) {
        struct network network = {.prefix_bits = (int)test_random(129)};
        for (size_t i = 0; i < sizeof network.address.bytes; i++)
            network.address.bytes[i] = (uint8_t)test_random(256);
        struct address other = network.address;
        int bit = (int)test_random(128);
        other.bytes[bit / 8] ^= (uint8_t)(0x80 >> bit % 8);
        CHECK(networks_contain((struct networks){&network, 1}, other) ==
              (bit >= network.prefix_bits));
    }
}

static const char *sender(const char *peer, const char *first, const char *second)
{
    struct http_header headers[] = {{"x-forwarded-for", first}, {"x-forwarded-for", second}};
    struct http_request request = {.headers = headers, .header_count = second ? 2 : 1};
    return arena_text(
        test_arena,
        address_text(http_sender(&request, address(peer), networks("127.0.0.0/8"))).text);
}

TEST(only_trusted_proxies_may_name_the_sender)
{
    CHECK_TEXT(sender("192.0.2.1", "198.51.100.7", NULL), "192.0.2.1");
    CHECK_TEXT(sender("127.0.0.1", "203.0.113.9, 198.51.100.7, 127.0.0.2", NULL), "198.51.100.7");
    CHECK_TEXT(sender("127.0.0.1", "203.0.113.9", "198.51.100.7:4711"), "198.51.100.7");
    CHECK_TEXT(sender("127.0.0.1", "[2001:db8::1]:80", "127.0.0.2"), "2001:db8::1");
    CHECK_TEXT(sender("127.0.0.1", "198.51.100.7, unknown", NULL), "127.0.0.1");
    CHECK_TEXT(sender("127.0.0.1", "", NULL), "127.0.0.1");
}

TEST(each_second_stores_ten_rejections_and_throttles_a_flooder_alone)
{
    struct rejections rejections = {0};
    int fates[3] = {0};
    for (int i = 0; i < 1500; i++)
        fates[rejections_add(&rejections, address("192.0.2.1"), 5000 + i / 2)]++;
    CHECK_INTEGER(fates[REJECTION_STORED], 10);
    CHECK_INTEGER(fates[REJECTION_THROTTLED], 500);
    CHECK_INTEGER(rejections_add(&rejections, address("192.0.2.2"), 5999), REJECTION_COUNTED);
    CHECK_INTEGER(rejections_add(&rejections, address("192.0.2.1"), 6000), REJECTION_STORED);
}
