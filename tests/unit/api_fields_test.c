#include "ingress/api/formats.h"
#include "ingress/api/wire.h"
#include "tests/support/test.h"

static const struct api_field rules[] = {
    {"name", .most = 3},
    {"size", API_INTEGER, .least = 1, .most = 9},
    {"on", API_BOOLEAN},
    {"id", API_ID, .nullable = true},
    {"at", API_TIME},
    {"url", .format = &api_web_url},
    {"free", API_OBJECT},
    {"inner", API_OBJECT,
     .fields = API_FIELDS({"key", .required = true, .may_be_integer = true},
                          {"kind", .choices = API_CHOICES("a", "b"), .fallback = "\"a\""},
                          {"nets", API_LIST, .most = 2, .item = API_ITEM(.format = &api_network)})},
    {0},
};

/* The checked input as JSON, or else the error. */
static const char *outcome(const char *text, bool from_query)
{
    struct api_check check = {test_arena, "Asia/Ho_Chi_Minh", from_query};
    json_t *given = from_query ? api_parse_query(test_arena, text, &check.error)
                               : api_parse_body(test_arena, bytes_of(text), &check.error);
    json_t *checked = given ? api_check_fields(&check, "", rules, given) : NULL;
    return checked ? json_text(test_arena, checked) : arena_text(test_arena, check.error.message);
}

TEST(good_input_is_filled_in_and_spelled_one_way)
{
    static const char *const cases[][2] = {
        {"", "{}"},
        {"\xEF\xBB\xBF{\"name\":\"Huế\"}\r\n", "{\"name\":\"Huế\"}"},
        {"{\"id\":null}", "{\"id\":null}"},
        {"{\"at\":\"2026-03-08\"}", "{\"at\":\"2026-03-07T17:00:00Z\"}"},
        {"{\"free\":{\"x\":0.1}}", "{\"free\":{\"x\":0.1}}"},
        {"{\"free\":{\"x\":0.30000000000000004}}", "{\"free\":{\"x\":0.30000000000000004}}"},
        {"{\"inner\":{\"key\":7}}", "{\"inner\":{\"key\":\"7\",\"kind\":\"a\"}}"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_TEXT(outcome(cases[i][0], false), cases[i][1]);
    CHECK_TEXT(outcome("name=a+%62&&size=2&on=true", true),
               "{\"name\":\"a b\",\"size\":2,\"on\":true}");
}

TEST(a_bad_field_is_named)
{
    static const char *const cases[][2] = {
        {"[]", "the body must be a JSON object"},
        {"{\"name\":\"four\"}", "name must be at most 3 characters long"},
        {"{\"name\":\" \"}", "name must be text that is not blank"},
        {"{\"name\":null}", "name must be text"},
        {"{\"name\":\"\\u0000\"}", "name must be UTF-8 with no NUL"},
        {"{\"name\":\"\xFF\"}", "name must be UTF-8 with no NUL"},
        {"{\"size\":\"2\"}", "size must be a whole number from 1 to 9"},
        {"{\"size\":1.5}", "size must be a whole number from 1 to 9"},
        {"{\"on\":\"true\"}", "on must be true or false"},
        {"{\"id\":7}", "id must be a UUID"},
        {"{\"at\":\"2026-02-30\"}", "at must be a time such as 2026-03-08T07:00:00Z"},
        {"{\"free\":{\"x\":[\"\\u0000\"]}}",
         "free must be UTF-8 with no NUL, nested at most 32 deep"},
        {"{\"inner\":{}}", "inner.key is required"},
        {"{\"inner\":{\"kind\":\"c\"}}", "inner.kind must be one of a, b"},
        {"{\"inner\":{\"x\":1}}", "inner.x is not a known field (known: key, kind, nets)"},
        {"{\"inner\":{\"nets\":[\"::1\",2]}}", "inner.nets[1] must be text"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        CHECK_TEXT(outcome(cases[i][0], false), cases[i][1]);
    CHECK_TEXT(outcome("size=1&size=2", true), "size must be given only once");
    CHECK_TEXT(outcome("name=%00", true), "name must be percent-encoded UTF-8 with no NUL");
}

TEST(a_url_is_for_the_web_and_holds_no_password)
{
    static const char *const bad[] = {"ftp://example.com", "example.com",
                                      "http://",           "http:///path",
                                      "http://a b/",       "https://u:p@example.com"};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        CHECK(!api_web_url.is_valid(bad[i]));
    CHECK(api_web_url.is_valid("https://example.com:8443/api"));
}

TEST(damaged_input_is_refused_or_else_passes_again_unchanged)
{
    const char *good = "{\"name\":\"ab\",\"size\":3,\"at\":\"2026-03-08T07:00:00Z\","
                       "\"free\":{\"x\":[1.5]},\"inner\":{\"key\":1,\"nets\":[\"192.0.2.0/24\"]}}";
    size_t passed = 0;
    for (int round = 0; round < 5000; round++) {
        char *text = arena_text(test_arena, good);
        text[test_random(strlen(good))] = (char)(1 + test_random(255));
        const char *first = outcome(text, false);
        CHECK(*first);
        if (*first == '{' && !strstr(first, "is not a known field")) {
            CHECK_TEXT(outcome(first, false), first);
            passed++;
        }
    }
    CHECK(passed > 0);
}
