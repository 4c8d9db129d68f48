#include "common/jobs/runner_file.h"
#include "tests/support/test.h"

#define FULL_FILE                                                                                  \
    "{\"command\":[\"./go\",\"\"],\"timeoutSeconds\":1.5,\"tenants\":[\"acme\"],\"env\":{\"A\":"   \
    "\"b\"},\"profile\":{\"network\":true,\"write\":[\"out\"],\"memoryMib\":64,\"outputKib\":2}}"

static struct runner_file file;

static const char *fault_of(const char *text)
{
    struct error error;
    bool parsed = runner_file_parse(test_arena, bytes_of(text), &file, &error);
    return parsed ? NULL : arena_text(test_arena, error.message);
}

TEST(reads_every_field)
{
    REQUIRE(!fault_of(FULL_FILE));
    CHECK_INTEGER(json_array_size(file.command), 2);
    CHECK_INTEGER(file.timeout_ms, 1500);
    CHECK_INTEGER(json_array_size(file.tenants), 1);
    CHECK_TEXT(json_get_text(file.environment, "A"), "b");
    CHECK(file.profile.is_confined && file.profile.network);
    CHECK_INTEGER(json_array_size(file.profile.write), 1);
    CHECK_INTEGER(file.profile.memory_mib, 64);
    CHECK_INTEGER(file.profile.most_output, 2048);
}

TEST(an_empty_profile_grants_nothing_and_none_confines_nothing)
{
    REQUIRE(!fault_of("{\"command\":[\"x\"],\"profile\":{}}"));
    CHECK(file.profile.is_confined && !file.profile.network && !file.profile.write);

    REQUIRE(!fault_of("\xEF\xBB\xBF{\r\n\"command\":[\"x\"],\"profile\":null}\r\n"));
    CHECK(!file.profile.is_confined && file.profile.network && !file.tenants);
    CHECK_INTEGER(file.timeout_ms, 60000);
    CHECK_INTEGER(file.profile.most_output, MIB);
}

TEST(an_error_names_the_field_and_quotes_no_value)
{
    static const char *const cases[][2] = {
        {"", "line 1, column 0 is not JSON"},
        {"{\"env\":{\"A\":hush}}", "line 1, column 16 is not JSON"},
        {"{\"env\":{},\"env\":{}}", "line 1, column 15 repeats a field"},
        {"[]", "command must be"},
        {"{\"command\":[]}", "command must be"},
        {"{\"command\":\"hush now\"}", "command must be"},
        {"{\"command\":[\"x\",1]}", "command must be"},
        {"{\"command\":[\"x\"],\"timeoutSeconds\":0}", "timeoutSeconds must be"},
        {"{\"command\":[\"x\"],\"tenants\":\"acme\"}", "tenants must be"},
        {"{\"command\":[\"x\"],\"tenant\":[]}", "tenant is not a field"},
        {"{\"command\":[\"x\"],\"env\":{\"A=\":\"hush\"}}", "env must be"},
        {"{\"command\":[\"x\"],\"profile\":{\"network\":\"no\"}}", "profile.network must be"},
        {"{\"command\":[\"x\"],\"profile\":{\"write\":[\"\"]}}", "profile.write must be"},
        {"{\"command\":[\"x\"],\"profile\":{\"memoryMib\":64.5}}", "profile.memoryMib must be"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        const char *fault = fault_of(cases[i][0]);
        REQUIRE(fault);
        CHECK(!strstr(fault, "hush"));
        CHECK_TEXT(arena_format(test_arena, "%.*s", (int)strlen(cases[i][1]), fault), cases[i][1]);
    }
}

TEST(no_typing_mistake_lifts_a_restriction)
{
    for (size_t round = 0; round < 5000; round++) {
        char text[] = FULL_FILE;
        text[test_random(sizeof text - 1)] = (char)(1 + test_random(255));
        if (!fault_of(text))
            CHECK(file.tenants && file.profile.is_confined && file.profile.memory_mib);
    }
}
