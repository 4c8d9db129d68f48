#include "tests/support/test.h"
#include "workers/http/judge.h"
#include "workers/pancake/record.h"
#include "workers/pancake/reply.h"

#define KEY "s3cret/+key"

static struct pancake_reply read_reply(int status, const char *body)
{
    struct fetch_reply fetched = {judge_status(status), status == 200 ? NULL : "an HTTP error",
                                  status, bytes_of(body)};
    return pancake_reply_read(test_arena, &fetched, KEY);
}

static json_t *parse(const char *text)
{
    return json_parse(test_arena, bytes_of(text), &(struct error){0});
}

TEST(pages_in_each_shape)
{
    static const struct {
        const char *body, *cursor;
    } pages[] = {
        {"{\"entries\":[{}],\"cursor\":\"a\"}", "a"},
        {"{\"success\":true,\"data\":{\"entries\":[{}],\"cursor\":\"b\"}}", "b"},
        {"{\"data\":{\"entries\":[{}]},\"cursor\":7}", "7"},
        {"{\"data\":{\"entries\":[{}],\"cursor\":null}}", NULL},
        {"{\"data\":[{\"id\":99999999999999999999}],\"cursor\":\"\"}", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(pages); i++) {
        struct pancake_reply reply = read_reply(200, pages[i].body);
        CHECK_INTEGER(json_array_size(reply.items), 1);
        CHECK_TEXT(reply.cursor, pages[i].cursor);
    }
}

TEST(failures_have_their_codes_and_never_the_key)
{
    static const struct {
        int status;
        const char *body, *code;
    } failures[] = {
        {401, "", PANCAKE_UNAUTHORIZED},
        {200, "{\"success\":false,\"message\":{\"error\":\"invalid key\"}}", PANCAKE_UNAUTHORIZED},
        {200, "{\"success\":false,\"message\":\"api_key " KEY " sai\"}", PANCAKE_UNAUTHORIZED},
        {200, "{\"success\":false,\"message\":\"Too many calls for this API key\"}",
         PANCAKE_RATE_LIMITED},
        {200, "{\"success\":false,\"message\":\"busy\"}", PANCAKE_FAILED},
        {429, "", PANCAKE_RATE_LIMITED},
        {500, "{\"message\":\"GET /sources?api_key=s3cret%2F%2Bkey\"}", PANCAKE_FAILED},
        {200, "<html>", PANCAKE_BAD_REPLY},
        {200, "{\"success\":true}", PANCAKE_BAD_REPLY},
    };
    for (size_t i = 0; i < COUNT_OF(failures); i++) {
        struct pancake_reply reply = read_reply(failures[i].status, failures[i].body);
        CHECK_TEXT(reply.code, failures[i].code);
        CHECK(!reply.items && !strstr(reply.error, "s3cret"));
    }
}

static const char *error_of(json_t *message, const char *key)
{
    json_t *body = json_keep(test_arena, json_pack("{so}", "message", message));
    struct fetch_reply fetched = {FETCH_SERVER_ERROR, "500", 500,
                                  bytes_of(json_text(test_arena, body))};
    return pancake_reply_read(test_arena, &fetched, key).error;
}

TEST(a_key_is_blotted_out_however_it_is_spelled)
{
    static const char key[] = "k\"e\\y /\tễ😀%z";
    static const char *const spellings[] = {
        key,
        "k\\\"e\\\\y /\\tễ😀%z",
        "k\\u0022e\\u005Cy \\/\\u0009\\u1ec5\\ud83d\\uDE00%z",
        "k%22e%5Cy%20%2F%09%E1%BB%85%F0%9F%98%80%25z",
        "k%22e%5cy+/%09%e1%bb%85%f0%9f%98%80%25z",
    };
    for (size_t i = 0; i < COUNT_OF(spellings); i++) {
        const char *said = arena_format(test_arena, "no %s, k", spellings[i]);
        CHECK_TEXT(error_of(json_string(said), key), "500 (no ***, k)");
        CHECK_TEXT(error_of(json_pack("[s]", said), key), "500 ([\"no ***, k\"])");
    }
    CHECK_TEXT(error_of(json_string("a%25b"), "a%25b"), "500 (***)");
    CHECK_TEXT(error_of(json_string("no key"), ""), "500 (no key)");
    CHECK(!strchr(error_of(json_sprintf("%298s%s", "", key), key), 'k'));
}

TEST(no_answer_has_a_code_too)
{
    struct fetch_reply unanswered = {FETCH_TIMED_OUT, "no answer", .body = bytes_of("")};
    CHECK_TEXT(pancake_reply_read(test_arena, &unanswered, KEY).code, PANCAKE_TIMEOUT);
    unanswered.outcome = FETCH_HELD_BACK;
    CHECK_TEXT(pancake_reply_read(test_arena, &unanswered, KEY).code, PANCAKE_CIRCUIT_OPEN);
}

TEST(a_page_that_is_cut_anywhere_is_a_failure)
{
    static const char whole[] =
        "{\"data\":{\"entries\":[{\"id\":\"a\"},{\"id\":2}],\"cursor\":\"c\"}}";
    for (size_t size = 0; size < strlen(whole); size++)
        CHECK_TEXT(read_reply(200, arena_copy(test_arena, whole, size)).code, PANCAKE_BAD_REPLY);
}

TEST(the_window_holds_both_its_ends_and_whatever_has_no_time)
{
    static const struct pancake_window window = {INT64_C(1000000000), INT64_C(2000000000), "UTC"};
    static const struct {
        const char *fields;
        int kind;
    } records[] = {
        {"{\"id\":1,\"modified_on\":999}", PANCAKE_RECORD_UNWANTED},
        {"{\"id\":1,\"modified_on\":1000}", PANCAKE_RECORD_WANTED},
        {"{\"id\":1,\"modified_on\":2000}", PANCAKE_RECORD_WANTED},
        {"{\"id\":1,\"modified_on\":2001}", PANCAKE_RECORD_UNWANTED},
        {"{\"id\":1}", PANCAKE_RECORD_WANTED},
        {"{\"id\":1,\"modified_on\":\"soon\"}", PANCAKE_RECORD_WANTED},
        {"{\"id\":1,\"table_id\":\"contact\"}", PANCAKE_RECORD_UNWANTED},
        {"[1]", PANCAKE_RECORD_UNREADABLE},
    };
    for (size_t i = 0; i < COUNT_OF(records); i++)
        CHECK_INTEGER(pancake_record_read(test_arena, parse(records[i].fields), &window).kind,
                      records[i].kind);
}

TEST(tag_ids_get_their_names)
{
    json_t *record = parse("{\"pancake_tags\":[7,\"x\"]}");
    CHECK(pancake_record_lacks_tag_names(record));
    CHECK(!pancake_record_name_tags(test_arena, record, parse("{\"7\":\"VIP\"}")));
    CHECK_TEXT(json_text(test_arena, json_object_get(record, "pancake_tags_obj")),
               "[{\"id\":\"7\",\"text\":\"VIP\"},{\"id\":\"x\",\"text\":null}]");
    CHECK(!pancake_record_lacks_tag_names(record));
}
