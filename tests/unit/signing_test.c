#include "common/base/base64.h"
#include "common/base/crypto.h"
#include "common/rules/signing.h"
#include "tests/support/test.h"

TEST(any_bytes_come_back_from_base64_padded_or_not)
{
    for (size_t size = 0; size < 70; size++) {
        char data[70];
        for (size_t i = 0; i < size; i++)
            data[i] = (char)test_random(256);
        const char *text = base64_encode(test_arena, (struct bytes){data, size});
        struct bytes padded, bare;
        REQUIRE(base64_decode(test_arena, bytes_of(text), &padded));
        REQUIRE(base64_decode(test_arena, (struct bytes){text, strcspn(text, "=")}, &bare));
        CHECK(padded.size == size && memcmp(padded.data, data, size) == 0);
        CHECK(bare.size == size && memcmp(bare.data, data, size) == 0);
    }
}

TEST(what_is_not_base64_is_refused)
{
    static const char *const texts[] = {"A",   "====", "A===", "AA=A",
                                        "AA=", " AAA", "AA-_", "AAAAA"};
    struct bytes data;
    for (size_t i = 0; i < COUNT_OF(texts); i++)
        CHECK(!base64_decode(test_arena, bytes_of(texts[i]), &data));
}

TEST(signs_the_vectors_of_rfc_2202_and_rfc_4231)
{
    const struct bytes parts[] = {bytes_of("what do ya want "), {0}, bytes_of("for nothing?")};
    struct bytes mac = signing_hmac(test_arena, SIGNING_SHA1, bytes_of("Jefe"), parts, 3);
    CHECK_TEXT(hex_encode(test_arena, mac.data, mac.size),
               "effcdf6ae5eb2fa2d27416d5f184df9c259a7c79");
    mac = signing_hmac(test_arena, SIGNING_SHA256, bytes_of("Jefe"), parts, 3);
    CHECK_TEXT(hex_encode(test_arena, mac.data, mac.size),
               "5bdcc146bf60754e6a042426089575c75a003f089d2739839dec58b964ec3843");
}

TEST(signs_the_vector_of_standard_webhooks)
{
    struct bytes key;
    REQUIRE(signing_standard_key(test_arena, "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", &key));
    CHECK_TEXT(signing_standard_signature(test_arena, key, "msg_p5jXN8AQM9LWM0D4loKWxJek",
                                          "1614265330", bytes_of("{\"test\": 2432232314}")),
               "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=");
    CHECK(!signing_standard_key(test_arena, "whsec_", &key));
    CHECK(signing_standard_key(test_arena, signing_standard_secret(test_arena), &key));
    CHECK_INTEGER(key.size, 32);
}
