#include "ingress/hooks/rejections.h"
#include "tests/support/test.h"

static struct address sender(size_t number)
{
    const char *text = arena_format(test_arena, "10.0.%zu.%zu", number / 256, number % 256);
    struct address address;
    REQUIRE(address_parse(bytes_of(text), &address));
    return address;
}

TEST(each_second_ten_are_stored_and_an_address_is_throttled_past_a_thousand)
{
    struct rejections rejections = {0};
    for (int64_t now_ms = 5000; now_ms < 7000; now_ms += 1000) {
        int fates[REJECTION_THROTTLED + 1] = {0};
        for (int i = 0; i < 1500; i++)
            fates[rejections_add(&rejections, sender(1), now_ms + i / 2)]++;
        CHECK_INTEGER(fates[REJECTION_STORED], 10);
        CHECK_INTEGER(fates[REJECTION_COUNTED], 990);
        CHECK_INTEGER(fates[REJECTION_THROTTLED], 500);
    }
}

TEST(a_flooder_in_a_crowd_is_throttled_and_the_crowd_is_not)
{
    struct rejections rejections = {0};
    enum rejection_fate flooders_fate = REJECTION_STORED;
    int bystanders_throttled = 0;
    for (int i = 0; i < 1200; i++) {
        struct address bystander = sender(1 + test_random(60000));
        bystanders_throttled += rejections_add(&rejections, bystander, 0) == REJECTION_THROTTLED;
        flooders_fate = rejections_add(&rejections, sender(0), 0);
    }
    CHECK_INTEGER(flooders_fate, REJECTION_THROTTLED);
    CHECK_INTEGER(bystanders_throttled, 0);
}
