#include "common/base/clock.h"
#include "common/rules/scheme.h"
#include "tests/support/test.h"

#define EVENT "{\"id\":\"evt_1\"}"

/* GitHub's and Standard Webhooks' published vectors, and ones that vendors' SDKs made or accept. */
static const struct vector {
    const char *scheme, *secret, *body, *signature;
    int64_t seconds;
    const char *time, *id, *url;
} vectors[] = {
    {"github", "It's a Secret to Everybody", "Hello, World!",
     "sha256=757107ea0eb2509fc211221cce984b8a37570b6d7586c22c46f4379c8b043e17"},
    {"standard", "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "{\"test\": 2432232314}",
     "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE=", 1614265330, "1614265330",
     "msg_p5jXN8AQM9LWM0D4loKWxJek"},
    {"stripe", "whsec_test", EVENT,
     "t=1700000000,v1=c89214b5b5da833daed6f0b8c5bb6bd58cea9022bd80ccc78230f3942d632925",
     1700000000},
    {"shopify", "secret", EVENT, "FquxCtsz/5z/NPalf8LAuQLBHqGf5z2uhvKUDCNeftU="},
    {"hubspot", "secret", EVENT, "2qJVA5KxRlnckNlOOFTbisPF+LwosBf2gfnHe3h6uv8=", 1700000000,
     "1700000000000", .url = "https://example.com/hook"},
};

static const char *read_header(const void *headers, const char *name)
{
    return json_get_text(headers, name);
}

static const char *verify_by(const struct scheme *scheme, struct vector vector)
{
    json_t *headers = json_keep(test_arena, json_object());
    if (vector.signature)
        json_object_set_new(headers, scheme->header, json_string_nocheck(vector.signature));
    if (vector.time)
        json_object_set_new(headers, scheme->time_header, json_string(vector.time));
    if (vector.id)
        json_object_set_new(headers, scheme->id_header, json_string(vector.id));
    struct signed_message message = {read_header, headers, vector.url, bytes_of(vector.body)};
    return scheme_verify(test_arena, scheme, vector.secret, &message,
                         vector.seconds * MICROSECONDS_PER_SECOND);
}

static const char *verify(struct vector vector)
{
    return verify_by(scheme_find(vector.scheme), vector);
}

static const char *sender_id(const char *scheme, const char *headers, const char *body)
{
    struct error error;
    return scheme_sender_id(test_arena, scheme_find(scheme),
                            json_parse(test_arena, bytes_of(headers), &error),
                            json_parse(test_arena, bytes_of(body), &error));
}

TEST(accepts_the_vendors_vectors)
{
    for (size_t i = 0; i < COUNT_OF(vectors); i++)
        CHECK_TEXT(verify(vectors[i]), NULL);
}

TEST(a_row_can_describe_how_jira_and_nango_sign)
{
    const struct scheme jira = {
        .header = "x-hub-signature", .prefix = "sha256=", .signs = "{body}"};
    const struct vector from_jira = {
        NULL, "It's a Secret to Everybody", "Hello World!",
        "sha256=a4771c39fbe90f317c7824e83ddef3caae9cb3d976c214ace1f2937e133263c9"};
    CHECK_TEXT(verify_by(&jira, from_jira), NULL);

    const struct scheme nango = {.header = "x-nango-hmac-sha256", .signs = "{body}"};
    const struct vector from_nango = {
        NULL, "secret", EVENT, "16abb10adb33ff9cff34f6a57fc2c0b902c11ea19fe73dae86f2940c235e7ed5"};
    CHECK_TEXT(verify_by(&nango, from_nango), NULL);
}

TEST(a_signed_time_is_good_for_five_minutes_either_way)
{
    static const int shifts[] = {-301, -300, 300, 301};
    for (size_t i = 0; i < COUNT_OF(vectors); i++) {
        for (size_t j = 0; j < COUNT_OF(shifts); j++) {
            struct vector late = vectors[i];
            late.seconds += shifts[j];
            bool is_stale = vectors[i].seconds && (shifts[j] < -300 || shifts[j] > 300);
            CHECK_INTEGER(verify(late) != NULL, is_stale);
        }
    }
}

TEST(any_one_of_several_signatures_may_match)
{
    struct vector standard = vectors[1], stripe = vectors[2];
    standard.signature = arena_format(test_arena, "v1a,AAAA v1,AAAA %s v2,x", standard.signature);
    stripe.signature = arena_format(test_arena, "v1=00,v0=11, %s,v1=", stripe.signature);
    CHECK_TEXT(verify(standard), NULL);
    CHECK_TEXT(verify(stripe), NULL);

    standard.signature = arena_format(test_arena, "v2%s", vectors[1].signature + 2);
    CHECK_TEXT(verify(standard), "the signature does not match");
}

TEST(no_change_to_the_body_and_no_part_of_a_signature_passes)
{
    for (size_t round = 0; round < 2000; round++) {
        const struct vector *good = &vectors[test_random(COUNT_OF(vectors))];
        struct vector changed = *good, cut = *good;
        char *body = arena_text(test_arena, good->body);
        char *at = &body[test_random(strlen(body))];
        *at = (char)(*at ^ (1 << test_random(8)));
        changed.body = body;
        CHECK(verify(changed) != NULL);

        size_t size = test_random(strlen(good->signature) - 1); /* padding is optional */
        cut.signature = arena_copy(test_arena, good->signature, size);
        CHECK(verify(cut) != NULL);
    }
}

TEST(no_junk_passes_for_any_scheme)
{
    static const char *const pieces[] = {"v1,", "v1=",  "v0=", "t=", "t=0",  "sha256=", "sha1=",
                                         ",",   "AAAA", " ",   "=",  "\xFF", "00",      "-1"};
    for (const char *const *name = scheme_names(test_arena); *name; name++) {
        const struct scheme *scheme = scheme_find(*name);
        struct vector junk = {*name, "whsec_AAAA", EVENT};
        junk.time = scheme->time_header && !scheme->time_prefix ? "0" : NULL;
        for (size_t round = 0; round < 300; round++) {
            CHECK(verify(junk) != NULL);
            struct buffer *header = buffer_new(test_arena);
            for (size_t count = test_random(30); count > 0; count--)
                buffer_add_text(header, pieces[test_random(COUNT_OF(pieces))]);
            junk.signature = buffer_text(header);
        }
    }
}

TEST(finds_the_senders_id)
{
    CHECK_TEXT(sender_id("github", "{\"x-github-delivery\":\"d-1\"}", EVENT), "d-1");
    CHECK_TEXT(sender_id("github", "{\"x-github-delivery\":\"\"}", EVENT), NULL);
    CHECK_TEXT(sender_id("github", "{\"x-github-delivery\":\"[redacted]\"}", EVENT), NULL);
    CHECK_TEXT(sender_id("stripe", "{}", EVENT), "evt_1");
    CHECK_TEXT(sender_id("intercom", "{}", "{\"id\":7}"), "7");
    CHECK_TEXT(sender_id("intercom", "{}", "{\"id\":null}"), NULL);
    CHECK_TEXT(sender_id("slack", "{}", "a=1"), NULL);
    CHECK_TEXT(sender_id("hubspot", "{}", "a=1"), NULL);

    const char *first = sender_id("hubspot", "{}", "[{\"a\":1,\"b\":2,\"attemptNumber\":0}]");
    CHECK_TEXT(sender_id("hubspot", "{}", "[{\"attemptNumber\":3, \"b\":2, \"a\":1}]"), first);
    CHECK(!text_equal(sender_id("hubspot", "{}", "[{\"a\":1,\"b\":3}]"), first));
}
