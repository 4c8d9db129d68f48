/* The quick reader may decline any text, but what it reads must be what jansson would. */
#include "common/base/json.h"
#include "common/base/json_quick.h"
#include "tests/support/test.h"

static const char *const values[] = {
    "0",
    "-0",
    "-0.0",
    "01",
    "1.",
    "1e2",
    "1E400",
    "1e-400",
    "0.1",
    "2.2250738585072011e-308",
    "9223372036854775807",
    "9223372036854775808",
    "-9223372036854775808",
    "-9223372036854775809",
    "123456789012345678901234567890.5",
    "true",
    "false",
    "null",
    "nul",
    "\"\"",
    "\"Khách\"",
    "\"\\u0000\"",
    "\"\\ud83d\\ude00\"",
    "\"\\ud83d\"",
    "\"\\ude00\"",
    "\"\\ud83d\\u0041\"",
    "\"\\/\\b\\n\"",
    "\"\\x\"",
    "\"\t\"",
    "\"\xed\xa0\x80\"",
    "\"\xc0\x80\"",
    "[]",
    "[1,[2,{}]]",
    "[1,]",
    "{\"a\":1,\"b\":2,\"a\":3}",
    "{\"\\u0000\":1}",
    "{\"\":{\"\\u00e9\":[]}}",
};

/* Returns whether the quick reader took it. */
static bool check_agreement(struct bytes text)
{
    json_t *quick = json_keep(test_arena, json_quick_read(text.data, text.size));
    json_t *usual = json_keep(test_arena, json_loadb(text.data, text.size, JSON_DECODE_ANY, NULL));
    if (quick)
        CHECK_TEXT(json_text(test_arena, quick), usual ? json_text(test_arena, usual) : "refused");
    CHECK(!quick || json_equal(quick, usual));
    return quick != NULL;
}

TEST(values_at_the_edges_read_alike)
{
    size_t taken = 0;
    for (size_t i = 0; i < COUNT_OF(values); i++)
        taken += check_agreement(bytes_of(arena_format(test_arena, "{\"v\":%s}", values[i])));
    CHECK(taken >= 16);
}

TEST(damaged_objects_read_alike)
{
    for (int i = 0; i < 5000; i++) {
        char *text = arena_format(test_arena, "{\"a\":%s, \"b\":[%s]} ",
                                  values[test_random(COUNT_OF(values))],
                                  values[test_random(COUNT_OF(values))]);
        size_t size = strlen(text);
        text[test_random(size)] = (char)test_random(i % 2 ? 128 : 256);
        check_agreement((struct bytes){text, size});
    }
}

TEST(texts_of_any_size_are_read)
{
    for (int size = 1000; size < 5000000; size *= 8) {
        const char *text = arena_format(test_arena, "{\"a\":\"%*s\"}", size, "");
        const json_t *value = json_parse(test_arena, bytes_of(text), &(struct error){0});
        CHECK_INTEGER(json_string_length(json_object_get(value, "a")), size);
    }
}
