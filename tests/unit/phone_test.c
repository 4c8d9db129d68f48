#include "common/base/buffer.h"
#include "common/rules/phone.h"
#include "tests/support/test.h"

struct example {
    const char *typed, *e164;
};

static void check_examples(const struct example *examples, size_t count, const char *region)
{
    for (size_t i = 0; i < count; i++)
        CHECK_TEXT(phone_normalize(test_arena, examples[i].typed, region), examples[i].e164);
}

TEST(numbers_as_leads_type_them)
{
    static const struct example examples[] = {
        {"0912345678", "+84912345678"},
        {"912345678", "+84912345678"},
        {"84912345678", "+84912345678"},
        {"+84 91 234 5678", "+84912345678"},
        {"+840912345678", "+84912345678"},
        {"0084912345678", "+84912345678"},
        {"084912345678", "+84912345678"},
        {"091.234.5678", "+84912345678"},
        {"(091) 234-5678", "+84912345678"},
        {"０９１２３４５６７８", "+84912345678"},
        {"SĐT: 0912345678", "+84912345678"},
        {"o912345678", "+84912345678"},
        {"p:+84912345678", "+84912345678"},
        {"'0912345678", "+84912345678"},
        {"912345678.0", "+84912345678"},
        {"0912 345 678 (Zalo)", "+84912345678"},
        {"0912345678 / 0987654321", "+84912345678"},
        {"0912345678,0987654321", "+84912345678"},
        {"0912345678 - 0987654321", "+84912345678"},
        {"01662345678", "+84362345678"},
        {"841212345678", "+84792345678"},
        {"0841234567", "+84841234567"},
        {"841234567", "+84841234567"},
        {"02838221234", "+842838221234"},
        {"+1 415 555 2671", "+14155552671"},
        {"", NULL},
        {NULL, NULL},
        {"123", NULL},
        {"0912***678", NULL},
        {"không có", NULL},
        {"9.12346E+08", NULL},
        {"\u202a+84\u00a091\u00a0234\u20115678\u202c", "+84912345678"},
        {"(+84) 912 345 678", "+84912345678"},
        {"+84 (0) 91 234 56 78", "+84912345678"},
        {"84 91 234 56 78", "+84912345678"},
        {"091 - 234 - 5678", "+84912345678"},
        {"0 9 1 2 3 4 5 6 7 8", "+84912345678"},
        {"zalo0912345678", "+84912345678"},
        {"0912345678ok", "+84912345678"},
        {"O9O1234OO7", "+84901234007"},
        {"O9O.OOO.OOO3", "+84900000003"},
        {"o9o ooo oooo", "+84900000000"},
        {"09.O.123.4567", "+84901234567"},
        {"0912 345 67 o 12 Le Loi", NULL},
        {"0912 345 678 ooo", "+84912345678"},
        {"0551234567", "+84551234567"},
        {"(028) 3822 1234", "+842838221234"},
        {"0014155552671", "+14155552671"},
        {"0000000000", NULL},
    };
    check_examples(examples, COUNT_OF(examples), "VN");
}

TEST(digits_of_two_numbers_or_of_a_note_are_never_joined)
{
    static const struct example examples[] = {
        {"0912 345 678 0987 654 321", "+84912345678"},
        {"0912345678\n0987654321", "+84912345678"},
        {"091234 0987 654 321", "+84987654321"},
        {"0912 345 67 0987 654 321", "+84987654321"},
        {"091234567 / 0987654321", "+84987654321"},
        {"1. 0912345678", "+84912345678"},
        {"0912 345 678 123 Nguyễn Trãi", "+84912345678"},
        {"0912 345 678 15/05", "+84912345678"},
        {"0912345678 ext 12", "+84912345678"},
        {"giá 350.000.000, gọi 0912.345.000", "+84912345000"},
        {"09123456780987654321", NULL},
        {"091234567 8", NULL},
        {"0912 345 67 8h", NULL},
        {"0912 345 67 (2 con)", NULL},
        {"0912 3456 15/05", NULL},
        {"09123 gọi sau 45678", NULL},
        {"8.49123456E+10", NULL},
        {"+1 091 234 5678", NULL},
    };
    check_examples(examples, COUNT_OF(examples), "VN");
}

TEST(prefixes_from_before_2018_are_renumbered)
{
    static const struct {
        const char *old, *new;
    } prefixes[] = {{"0162", "032"}, {"0163", "033"}, {"0164", "034"}, {"0165", "035"},
                    {"0166", "036"}, {"0167", "037"}, {"0168", "038"}, {"0169", "039"},
                    {"0120", "070"}, {"0121", "079"}, {"0122", "077"}, {"0126", "076"},
                    {"0128", "078"}, {"0123", "083"}, {"0124", "084"}, {"0125", "085"},
                    {"0127", "081"}, {"0129", "082"}, {"0186", "056"}, {"0188", "058"},
                    {"0199", "059"}};
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        CHECK_TEXT(phone_normalize(test_arena,
                                   arena_format(test_arena, "%s2345678", prefixes[i].old), "VN"),
                   arena_format(test_arena, "+84%s2345678", prefixes[i].new + 1));
}

TEST(the_region_says_how_to_read_a_local_number)
{
    static const struct example examples[] = {
        {"(415) 555-2671", "+14155552671"},
        {"1 (415) 555-2671 x12", "+14155552671"},
        {"+84 166 234 5678", "+84362345678"},
        {"0912345678", NULL},
    };
    check_examples(examples, COUNT_OF(examples), "US");
    CHECK(phone_region_is_valid("VN") && phone_region_is_valid("US"));
    CHECK(!phone_region_is_valid("ZZ") && !phone_region_is_valid("vn") &&
          !phone_region_is_valid(NULL));
}

TEST(whatever_is_found_is_already_normal)
{
    static const char *const pieces[] = {"0",          "09", "84", "+",    "12", "345", "678",
                                         "0912345678", " ",  "-",  ".",    "(",  ")",   "/",
                                         "o",          "E+", "số", "\xff", "９"};
    size_t found = 0;
    for (int round = 0; round < 3000; round++) {
        struct buffer *typed = buffer_new(test_arena);
        for (size_t left = test_random(round % 50 ? 12 : 400); left > 0; left--)
            buffer_add_text(typed, pieces[test_random(COUNT_OF(pieces))]);
        const char *e164 = phone_normalize(test_arena, buffer_text(typed), "VN");
        CHECK_TEXT(phone_normalize(test_arena, e164, "VN"), e164);
        found += e164 != NULL;
    }
    CHECK(found > 100);
}
