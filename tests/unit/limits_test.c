/* The rows of docs/limits.md that a pure rule enforces, each at its limit and just past it. */
#include "common/records/schema.h"
#include "common/redis/url.h"
#include "common/rules/cron.h"
#include "common/rules/phone.h"
#include "common/rules/scheme.h"
#include "tests/support/test.h"
#include "workers/jira/issue.h"
#include "workers/leads/payload.h"
#include "workers/pancake/reply.h"
#include "workers/webhooks/body.h"

static struct error error;

static const char *repeat(const char *text, size_t count)
{
    struct buffer *out = buffer_new(test_arena);
    while (count--)
        buffer_add_text(out, text);
    return buffer_text(out);
}

static const char *nested(size_t depth)
{
    return arena_format(test_arena, "%s0%s", repeat("[", depth), repeat("]", depth));
}

static json_t *text_of_size(size_t size)
{
    return json_keep(test_arena, json_string(repeat("x", size)));
}

static struct lead_payload lead_with(const char *field, const char *json)
{
    struct lead_payload payload;
    const char *body = arena_format(test_arena, "{\"id\":1,\"%s\":%s}", field, json);
    REQUIRE(lead_payload_parse(test_arena, bytes_of(body), &payload, &error));
    return payload;
}

static struct lead_payload lead_with_text(const char *field, size_t size)
{
    return lead_with(field, json_text(test_arena, text_of_size(size)));
}

static struct lead_payload lead_with_list(const char *field, size_t count)
{
    json_t *list = json_keep(test_arena, json_array());
    while (count--)
        json_array_append_new(list, json_integer((json_int_t)count));
    return lead_with(field, json_text(test_arena, list));
}

static bool keeps_email(size_t size)
{
    return strlen(lead_with_text("email", size).email) == size;
}

static bool keeps_note(size_t size)
{
    return strlen(lead_with_text("note", size).note) == size;
}

static bool keeps_sources(size_t count)
{
    return lead_with_list("source", count).sources.count == count;
}

static bool keeps_tags(size_t count)
{
    return lead_with_list("tag_names", count).tags.count == count;
}

static bool finds_phone_ending_at(size_t size)
{
    const char *typed = arena_format(test_arena, "%s 0912345678", repeat("x", size - 11));
    return phone_normalize(test_arena, typed, "VN") != NULL;
}

static bool keeps_sender_id(size_t size)
{
    json_t *body = json_keep(test_arena, json_pack("{sO}", "id", text_of_size(size)));
    return strlen(scheme_sender_id(test_arena, scheme_find("stripe"), NULL, body)) == size;
}

static bool reads_body_as_json(size_t depth)
{
    return webhook_body_read(test_arena, bytes_of(nested(depth))).is_json;
}

static bool gives_exact_bytes(size_t size)
{
    struct bytes body = {memset(arena_allocate(test_arena, size), 0, size), size};
    return webhook_body_read(test_arena, body).base64 != NULL;
}

static bool takes_jira_id(size_t size)
{
    return jira_read_id(test_arena, text_of_size(size)) != NULL;
}

static bool takes_pancake_id(size_t size)
{
    return pancake_id(test_arena, text_of_size(size)) != NULL;
}

static bool takes_record_value(size_t depth)
{
    json_t *value = json_parse(test_arena, bytes_of(nested(depth)), &error);
    return !field_misfit(&(struct field){.type = FIELD_JSON}, value);
}

static bool takes_cron(size_t size)
{
    const char *text = arena_format(test_arena, "%*s", (int)size, "* * * * *");
    return cron_parse(text, &(struct cron){0}, &error);
}

static bool takes_redis_hosts(size_t count)
{
    const char *text = arena_format(test_arena, "redis+sentinel://%sa/m", repeat("a,", count - 1));
    return redis_url_parse(test_arena, text, &(struct redis_url){0}, &error);
}

TEST(each_limit_is_exactly_where_the_manual_says)
{
    static const struct {
        const char *name;
        bool (*holds)(size_t size);
        size_t limit;
    } limits[] = {
        {"a lead's e-mail", keeps_email, 256},
        {"a lead's note", keeps_note, 1000},
        {"a lead's sources", keeps_sources, 100},
        {"a lead's tags", keeps_tags, 200},
        {"a phone's place", finds_phone_ending_at, 255},
        {"a sender's id", keeps_sender_id, 255},
        {"a body's depth", reads_body_as_json, 500},
        {"bodyBase64", gives_exact_bytes, 4 * MIB},
        {"Jira's id", takes_jira_id, 64},
        {"Pancake's id", takes_pancake_id, 256},
        {"a record's depth", takes_record_value, 32},
        {"a cron expression", takes_cron, 1000},
        {"Redis's hosts", takes_redis_hosts, 16},
    };
    for (size_t i = 0; i < COUNT_OF(limits); i++) {
        bool is_exact = limits[i].holds(limits[i].limit) && !limits[i].holds(limits[i].limit + 1);
        CHECK_TEXT(is_exact ? NULL : limits[i].name, NULL);
    }
}
