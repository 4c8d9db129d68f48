/* The guard as a pure function: nothing here opens a socket or resolves a name. */
#include "common/net/guard.h"
#include "tests/support/test.h"

static const struct networks none = {0};

static struct address address(const char *text)
{
    struct address parsed;
    REQUIRE(address_parse(bytes_of(text), &parsed));
    return parsed;
}

static struct networks networks(const char *text)
{
    struct networks parsed;
    REQUIRE(networks_parse(test_arena, text, &parsed, &(struct error){0}));
    return parsed;
}

TEST(special_addresses_are_blocked)
{
    static const char *const blocked[] = {"0.0.0.0",
                                          "10.0.0.0",
                                          "10.255.255.255",
                                          "100.64.0.0",
                                          "100.127.255.255",
                                          "127.0.0.1",
                                          "127.255.255.255",
                                          "169.254.0.0",
                                          "169.254.255.255",
                                          "172.16.0.0",
                                          "172.31.255.255",
                                          "192.168.0.0",
                                          "192.168.255.255",
                                          "198.19.0.1",
                                          "224.0.0.1",
                                          "255.255.255.255",
                                          "::",
                                          "::1",
                                          "::7f00:1",
                                          "fe80::1",
                                          "fec0::1",
                                          "fc00::1",
                                          "fdff::1",
                                          "ff02::1",
                                          "2001::1",
                                          "2001:db8::1"};
    for (size_t i = 0; i < COUNT_OF(blocked); i++)
        CHECK_TEXT(guard_permits(address(blocked[i]), none) ? blocked[i] : NULL, NULL);
}

TEST(their_neighbours_are_not)
{
    static const char *const open[] = {"9.255.255.255",   "11.0.0.0",        "100.63.255.255",
                                       "100.128.0.0",     "126.255.255.255", "128.0.0.0",
                                       "169.253.255.255", "169.255.0.0",     "172.15.255.255",
                                       "172.32.0.0",      "192.167.255.255", "192.169.0.0",
                                       "223.255.255.255", "2001:200::1",     "2a00::1"};
    for (size_t i = 0; i < COUNT_OF(open); i++)
        CHECK_TEXT(guard_permits(address(open[i]), none) ? NULL : open[i], NULL);
}

TEST(an_ipv4_address_is_judged_alike_inside_an_ipv6_one)
{
    for (int round = 0; round < 5000; round++) {
        size_t high = test_random(1 << 16), low = test_random(1 << 16);
        bool permitted =
            guard_permits(address(arena_format(test_arena, "%zu.%zu.%zu.%zu", high >> 8, high & 255,
                                               low >> 8, low & 255)),
                          none);
        const char *const forms[] = {arena_format(test_arena, "::ffff:%zx:%zx", high, low),
                                     arena_format(test_arena, "64:ff9b::%zx:%zx", high, low),
                                     arena_format(test_arena, "2002:%zx:%zx::1", high, low)};
        for (size_t i = 0; i < COUNT_OF(forms); i++)
            CHECK_INTEGER(guard_permits(address(forms[i]), none), permitted);
    }
}

TEST(the_operator_opens_only_the_networks_that_are_named)
{
    struct networks allowed = networks("10.1.0.0/16, ::1");
    CHECK(guard_permits(address("10.1.2.3"), allowed));
    CHECK(guard_permits(address("::1"), allowed));
    CHECK(!guard_permits(address("10.2.0.0"), allowed));
    CHECK(!guard_permits(address("127.0.0.1"), allowed));
}

TEST(a_url_is_judged_by_its_host_in_any_spelling)
{
    static const char *const blocked[] = {
        "http://127.0.0.1/",  "HTTP://127.1:81", "http://2130706433/",           "http://0x7f.1/",
        "http://0177.0.0.1/", "https://[::1]/",  "http://[::ffff:127.0.0.1]:81/"};
    for (size_t i = 0; i < COUNT_OF(blocked); i++) {
        CHECK_TEXT(guard_permits_url(blocked[i], none) ? blocked[i] : NULL, NULL);
        CHECK(guard_permits_url(blocked[i], networks("127.0.0.1, ::1")));
    }
    CHECK(guard_permits_url("https://hooks.example.com/127.0.0.1?to=127.0.0.1", none));
}
