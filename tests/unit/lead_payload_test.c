#include <unicode/ucnv.h>

#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "common/rules/phone.h"
#include "common/rules/tolerant_json.h"
#include "tests/support/test.h"
#include "workers/leads/payload.h"

static const struct example {
    const char *body, *status, *phone, *modified_on;
    const char *encoding; /* with a byte-order mark */
} examples[] = {
    /* with record_id, source_id and tag_names */
    {"{\"record_id\":\"r1\",\"phone_number\":\"0903100001\","
     "\"modified_on\":\"2026-05-15T09:30:00+07:00\",\"source_id\":\"s1\","
     "\"tag_names\":[\"a\"]}",
     "processed", .phone = "+84903100001", .modified_on = "2026-05-15T02:30:00Z"},
    /* Pancake's documented form */
    {"{\"id\":\"r2\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100002\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"],"
     "\"pancake_tags\":[\"1_1\"],\"pancake_tags_obj\":[{\"id\":\"1_1\","
     "\"text\":\"Hot Lead\"}]}",
     "processed", .phone = "+84903100002", .modified_on = "2026-05-15T02:30:00Z"},
    /* wrapped */
    {"{\"event\":\"record\",\"action\":\"created\",\"data\":{\"id\":\"r3\","
     "\"name\":\"Khách mẫu\",\"phone_number\":\"0903100003\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"]}}",
     "processed", .phone = "+84903100003", .modified_on = "2026-05-15T02:30:00Z"},
    /* flat with type fields */
    {"{\"id\":\"r4\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100004\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"],\"type\":\"records\","
     "\"event_type\":\"insert\",\"table_id\":\"lead\",\"workspace_id\":607}",
     "processed", .phone = "+84903100004"},
    /* microseconds */
    {"{\"id\":\"r5\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100005\","
     "\"modified_on\":\"2026-05-15T02:30:00.683430\",\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100005", .modified_on = "2026-05-15T02:30:00.683430Z"},
    /* a space for the T */
    {"{\"id\":\"r6\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100006\","
     "\"modified_on\":\"2026-05-15 02:30:00\",\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100006", .modified_on = "2026-05-15T02:30:00Z"},
    /* epoch milliseconds */
    {"{\"id\":\"r7\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100007\","
     "\"modified_on\":1778812200000,\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100007", .modified_on = "2026-05-15T02:30:00Z"},
    /* numbers for ids */
    {"{\"id\":88,\"name\":\"Khách mẫu\",\"phone_number\":\"0903100008\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":-11}",
     "processed", .phone = "+84903100008"},
    /* nulls */
    {"{\"id\":\"r9\",\"name\":null,\"phone_number\":\"0903100009\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":null,\"pancake_tags_obj\":null}",
     "processed", .phone = "+84903100009"},
    /* only an id and a name */
    {"{\"id\":\"r10\",\"name\":\"Mẫu\"}", "processed"},
    /* byte-order mark */
    {"{\"id\":\"r11\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100011\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100011", .encoding = "UTF-8"},
    /* UTF-16 from PowerShell */
    {"{\"id\":\"r12\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100012\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100012", .encoding = "UTF-16LE"},
    /* NUL in the name */
    {"{\"id\":\"r13\",\"name\":\"Mẫu\\u0000\",\"phone_number\":\"0903100013\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100013"},
    /* an emoji cut in half */
    {"{\"id\":\"r14\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100014\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"],"
     "\"note\":\"ok \\ud83d\"}",
     "processed", .phone = "+84903100014"},
    /* a 20-digit number in a custom field */
    {"{\"id\":\"r15\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100015\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"],"
     "\"facebookid\":98765432109876543210}",
     "processed", .phone = "+84903100015"},
    /* text that looks like code */
    {"{\"id\":\"r16\",\"name\":\"<b>Mẫu</b>'); DROP TABLE tickets; -- %s%n\","
     "\"phone_number\":\"0903100016\",\"modified_on\":\"2026-05-15T02:30:00\","
     "\"source\":[\"-11\"]}",
     "processed", .phone = "+84903100016"},
    /* a contact, not a lead */
    {"{\"id\":\"r17\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100017\","
     "\"modified_on\":\"2026-05-15T02:30:00\",\"source\":[\"-11\"],"
     "\"table_id\":\"contact\"}",
     "skipped_ignored"},
    /* no id */
    {"{\"name\":\"Mẫu\",\"phone_number\":\"0903100018\"}", "parse_error"},
    /* a day that does not exist */
    {"{\"id\":\"r19\",\"name\":\"Khách mẫu\",\"phone_number\":\"0903100019\","
     "\"modified_on\":\"2026-02-30T00:00:00\",\"source\":[\"-11\"]}",
     "parse_error"},
    /* cut short */
    {"{\"id\":\"r20\",\"na", "parse_error"},
    /* empty */
    {"", "parse_error"},
};

static struct lead_payload payload;
static struct error error;

static struct bytes encode(const char *mark, const char *text, const char *encoding)
{
    text = arena_format(test_arena, "%s%s", mark, text);
    size_t room = 4 * strlen(text) + 4;
    char *encoded = arena_allocate(test_arena, room);
    UErrorCode status = U_ZERO_ERROR;
    int32_t size = ucnv_convert(encoding, "UTF-8", encoded, (int32_t)room, text, -1, &status);
    REQUIRE(U_SUCCESS(status));
    return (struct bytes){encoded, (size_t)size};
}

static const char *outcome(struct bytes body)
{
    if (!lead_payload_parse(test_arena, body, &payload, &error))
        return "parse_error";
    return payload.is_ignored ? "skipped_ignored" : "processed";
}

static bool parse(const char *body)
{
    return lead_payload_parse(test_arena, bytes_of(body), &payload, &error);
}

static const char *mended(const char *json)
{
    json_t *value = json_keep(test_arena, tolerant_json_read(bytes_of(json), &error));
    return value ? json_text(test_arena, value) : NULL;
}

TEST(bodies_as_senders_write_them)
{
    for (const struct example *example = examples; example < examples + COUNT_OF(examples);
         example++) {
        struct bytes body = bytes_of(example->body);
        if (example->encoding)
            body = encode("\uFEFF", example->body, example->encoding);
        CHECK_TEXT(outcome(body), example->status);
        CHECK_TEXT(phone_normalize(test_arena, payload.raw_phone, "VN"), example->phone);
        if (example->modified_on)
            CHECK_TEXT(clock_text(payload.modified_us).text, example->modified_on);
    }
}

TEST(every_unicode_encoding_reads_the_same_with_or_without_its_mark)
{
    static const char *const encodings[] = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE",
                                            "UTF-32BE"};
    for (size_t i = 0; i < 2 * COUNT_OF(encodings); i++) {
        CHECK_TEXT(
            outcome(encode(i % 2 ? "\uFEFF" : "", "{\"id\":\"Mẫu 🌸\"}\r\n", encodings[i / 2])),
            "processed");
        CHECK_TEXT(payload.record_id, "Mẫu 🌸");
    }
}

TEST(flaws_in_json_are_mended_and_nothing_else_changes)
{
    CHECK_TEXT(mended("[\"a\\u0000b\", \"\\\\u0000\", -12, 1.5]"),
               "[\"ab\",\"\\\\u0000\",-12,1.5]");
    CHECK_TEXT(mended("\"\\ud83c\\udf38 \\ud83d \\udf38 \xff\""), "\"🌸 \uFFFD \uFFFD \uFFFD\"");
    CHECK_TEXT(mended("\"a\nb\t\\\"C:\\data\""), "\"a\\nb\\t\\\"C:\\\\data\"");
    CHECK_TEXT(mended("[9223372036854775807, -98765432109876543210, 1e999]"),
               "[9223372036854775807,\"-98765432109876543210\",\"1e999\"]");
    CHECK_TEXT(mended("{\"a\": 1,"), NULL);
    CHECK(text_starts_with(error.message, "not JSON"));
}

TEST(a_body_of_too_many_values_is_refused)
{
    struct buffer *body = buffer_new(test_arena);
    for (int i = 0; i <= TOLERANT_JSON_MOST_VALUES; i++)
        buffer_add_text(body, i ? ",0" : "[0");
    buffer_add_text(body, "]");
    CHECK_TEXT(mended(buffer_text(body)), NULL);
    CHECK_TEXT(error.message, "the body has more than 1000000 values");
}

TEST(numbers_serve_as_ids_phones_and_times)
{
    REQUIRE(
        parse("{\"id\":98765432109876543210,\"phone_number\":912345678,\"modified_on\":1778812200,"
              "\"source\":[-11,\"-11\",\"\",null,\"zl_1\"]}"));
    CHECK_TEXT(payload.record_id, "98765432109876543210");
    CHECK_TEXT(phone_normalize(test_arena, payload.raw_phone, "VN"), "+84912345678");
    CHECK_TEXT(clock_text(payload.modified_us).text, "2026-05-15T02:30:00Z");
    REQUIRE(payload.sources.count == 2);
    CHECK_TEXT(payload.sources.items[0], "-11");
    REQUIRE(parse("{\"id\":88.0,\"phone_number\":84912345678.0,\"modified_on\":\" \"}"));
    CHECK_TEXT(payload.record_id, "88");
    CHECK_TEXT(payload.raw_phone, "84912345678");
    CHECK_INTEGER(payload.modified_us, 0);
}

TEST(a_wrapper_is_told_from_a_record)
{
    CHECK(parse("{\"id\":\"delivery\",\"event\":\"record\",\"data\":{\"id\":\"r\"}}") &&
          text_equal(payload.record_id, "r"));
    CHECK(parse("{\"id\":\"r\",\"data\":{\"id\":\"custom\"}}") &&
          text_equal(payload.record_id, "r"));
    CHECK(parse("{\"table_id\":\"account\",\"data\":{\"id\":\"r\"}}") && payload.is_ignored);
    CHECK(parse("{\"action\":\"deleted\",\"data\":{\"id\":\"r\"}}") && payload.is_ignored);
}

TEST(tag_ids_alone_say_nothing_of_tags)
{
    CHECK(parse("{\"id\":1,\"pancake_tags\":[\"1_1\"],\"tag_names\":null}") && !payload.has_tags);
    CHECK(parse("{\"id\":1,\"pancake_tags\":[5],\"pancake_tags_obj\":[]}") && !payload.has_tags);
    CHECK(parse("{\"id\":1,\"pancake_tags\":[]}") && payload.has_tags);
}

TEST(an_empty_string_says_nothing_of_tags)
{
    CHECK(parse("{\"id\":1,\"pancake_tags_obj\":\"\"}") && !payload.has_tags);
    CHECK(parse("{\"id\":1,\"tag_names\":\" \"}") && !payload.has_tags);
    CHECK(parse("{\"id\":1,\"tag_names\":\"VIP\"}") && payload.has_tags);
    CHECK(parse("{\"id\":1,\"tag_names\":\"\",\"pancake_tags_obj\":[]}") && payload.has_tags);
}

TEST(long_text_is_cut_but_a_long_id_is_refused)
{
    REQUIRE(
        parse(arena_format(test_arena, "{\"id\":1,\"name\":\"%0*dẫẫ\"}", LEAD_FIELD_SIZE - 1, 0)));
    CHECK_INTEGER(strlen(payload.name), LEAD_FIELD_SIZE - 1);
    CHECK(!parse(arena_format(test_arena, "{\"id\":\"%0*d\"}", LEAD_RECORD_ID_SIZE + 1, 0)));
    CHECK_TEXT(error.message, "the record's id is longer than 512 bytes");
    CHECK(!parse(arena_format(test_arena, "{\"id\":\"a%2000s\"}", "b")));
}

TEST(a_damaged_body_gives_clean_text_or_a_cause)
{
    static const char damage[] = "\0\xff\xc3\\\"{}[],:u09e-\n";
    for (int round = 0; round < 5000; round++) {
        struct bytes body = bytes_of(examples[test_random(COUNT_OF(examples))].body);
        char *damaged = arena_copy(test_arena, body.data, body.size);
        for (size_t left = body.size ? 1 + test_random(3) : 0; left > 0; left--)
            damaged[test_random(body.size)] = damage[test_random(sizeof damage - 1)];
        error.message[0] = '\0';
        bool is_read =
            lead_payload_parse(test_arena, (struct bytes){damaged, body.size}, &payload, &error);
        const char *said = is_read ? payload.record_id : error.message;
        CHECK(said[0] && utf8_is_clean(bytes_of(said)));
        CHECK(!payload.name || utf8_is_clean(bytes_of(payload.name)));
    }
}
