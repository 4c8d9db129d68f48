#include "common/base/secret.h"
#include "common/settings.h"
#include "tests/support/test.h"

#define KEY "0123456789abcdef0123456789abcdef"
#define OTHER_KEY "another-key-of-thirty-two-bytes!"

static const char stored[] = "07070707070707070707070707070707:998b5e2f7c54906bb5ce62ba9bae8a51:"
                             "2d5bbd0647b399c692dd84a0";

static void use_keys(const char *key, const char *old_key)
{
    settings.encryption_key = key;
    settings.old_encryption_key = old_key;
}

TEST(opens_a_known_vector_with_the_first_32_bytes_of_the_key)
{
    use_keys(KEY "-only-32-count", NULL);
    CHECK_TEXT(secret_open(test_arena, stored), "mật khẩu");
    use_keys(KEY, NULL);
    CHECK_TEXT(secret_open(test_arena, stored), "mật khẩu");
}

TEST(the_old_key_opens_but_does_not_seal)
{
    use_keys(OTHER_KEY, KEY);
    CHECK_TEXT(secret_open(test_arena, stored), "mật khẩu");
    const char *sealed = secret_seal(test_arena, "new");
    use_keys(KEY, NULL);
    CHECK_TEXT(secret_open(test_arena, sealed), NULL);
}

TEST(any_text_comes_back_and_is_never_sealed_alike)
{
    use_keys(KEY, NULL);
    for (size_t size = 0; size < 100; size++) {
        char *plain = arena_allocate(test_arena, size + 1);
        for (size_t i = 0; i < size; i++)
            plain[i] = (char)(1 + test_random(255));
        const char *sealed = secret_seal(test_arena, plain);
        CHECK_TEXT(secret_open(test_arena, sealed), plain);
        CHECK(!text_equal(sealed, secret_seal(test_arena, plain)));
    }
}

TEST(nothing_that_is_altered_or_cut_short_opens)
{
    use_keys(KEY, NULL);
    CHECK_TEXT(secret_open(test_arena, NULL), NULL);
    for (size_t at = 0; stored[at]; at++) {
        char *altered = arena_text(test_arena, stored);
        altered[at] = stored[at] == '1' ? '2' : '1';
        CHECK_TEXT(secret_open(test_arena, altered), NULL);
        CHECK_TEXT(secret_open(test_arena, arena_copy(test_arena, stored, at)), NULL);
    }
}
