#include "common/rules/scheme.h"

#include <stdlib.h>

#include "common/base/base64.h"
#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/base/utf8.h"
#include "common/rules/timestamp.h"

#define SEPARATORS ", \t"

enum {
    LONGEST_ID = 255,
    MOST_SIGNED_PARTS = 8,
};

/* Takes the next value with that prefix, which may be NULL, off a header. NULL at its end. */
static const char *take_value(struct arena *arena, const char **header, const char *prefix)
{
    prefix = prefix ? prefix : "";
    for (;;) {
        const char *start = *header + strspn(*header, SEPARATORS);
        if (!*start)
            return NULL;
        bool is_wanted = text_starts_with(start, prefix);
        start += is_wanted ? strlen(prefix) : 0;
        *header = start + strcspn(start, SEPARATORS);
        if (is_wanted)
            return arena_copy(arena, start, (size_t)(*header - start));
    }
}

static const char *header_of(const struct signed_message *message, const char *name)
{
    return name ? message->header(message->request, name) : NULL;
}

static const char *signed_time(struct arena *arena, const struct scheme *scheme,
                               const struct signed_message *message)
{
    const char *header = header_of(message, scheme->time_header);
    return header && scheme->time_prefix ? take_value(arena, &header, scheme->time_prefix) : header;
}

static bool read_time(const char *text, int64_t *instant_us)
{
    int64_t count;
    if (integer_parse(text, 0, INT64_MAX, &count))
        return timestamp_from_epoch((double)count, instant_us);
    return timestamp_parse(text, NULL, instant_us);
}

static struct bytes sign(struct arena *arena, const struct scheme *scheme, struct bytes key,
                         const struct signed_message *message, const char *time)
{
    const char *id = header_of(message, scheme->id_header);
    const struct {
        const char *name;
        struct bytes value;
    } variables[] = {
        {"{body}", message->body},
        {"{id}", bytes_of(id ? id : "")},
        {"{time}", bytes_of(time ? time : "")},
        {"{url}", bytes_of(message->url ? message->url : "")},
    };
    struct bytes parts[MOST_SIGNED_PARTS];
    size_t count = 0;
    for (const char *at = scheme->signs; *at; count++) {
        if (count == COUNT_OF(parts))
            abort();
        size_t size = *at == '{' ? strcspn(at, "}") + 1 : strcspn(at, "{");
        parts[count] = (struct bytes){at, size};
        for (size_t i = 0; i < COUNT_OF(variables); i++)
            if (text_starts_with(at, variables[i].name))
                parts[count] = variables[i].value;
        at += size;
    }
    return signing_hmac(arena, scheme->hash, key, parts, count);
}

static bool is_spelling_of(struct arena *arena, const struct scheme *scheme, const char *text,
                           struct bytes signature)
{
    if (strlen(text) < signature.size)
        return false;
    struct bytes given;
    if (scheme->is_base64)
        return base64_decode(arena, bytes_of(text), &given) && crypto_equal(given, signature);
    char *decoded = arena_allocate(arena, signature.size);
    return strlen(text) == 2 * signature.size && hex_decode(text, decoded, signature.size) &&
           crypto_equal((struct bytes){decoded, signature.size}, signature);
}

const char *scheme_verify(struct arena *arena, const struct scheme *scheme, const char *secret,
                          const struct signed_message *message, int64_t now_us)
{
    const char *offered = header_of(message, scheme->header);
    if (!offered)
        return arena_format(arena, "the %s header is missing", scheme->header);

    const char *time = signed_time(arena, scheme, message);
    int64_t signed_us = now_us;
    if (scheme->time_header && (!time || !read_time(time, &signed_us)))
        return arena_format(arena, "the %s header has no time", scheme->time_header);
    if (llabs(now_us - signed_us) > SCHEME_TOLERANCE_SECONDS * MICROSECONDS_PER_SECOND)
        return "the signed time is more than 5 minutes from now";

    struct bytes key = bytes_of(secret);
    if (key.size == 0 || (scheme->has_encoded_key && !signing_standard_key(arena, secret, &key)))
        return "the connection's secret does not suit its scheme";
    struct bytes signature = sign(arena, scheme, key, message, time);
    for (const char *text; (text = take_value(arena, &offered, scheme->prefix));)
        if (is_spelling_of(arena, scheme, text, signature))
            return NULL;
    return "the signature does not match";
}

static const char *digest_of(struct arena *arena, const char *text)
{
    struct digest digest = crypto_sha256(bytes_of(text));
    return arena_format(arena, "sha256:%s", hex_encode(arena, digest.bytes, sizeof digest.bytes));
}

/* `body` is an object or a list of them. */
static const char *digest_without(struct arena *arena, const json_t *body, const char *field)
{
    json_t *copy = must(json_deep_copy(body)), *item;
    size_t index;
    json_object_del(copy, field);
    json_array_foreach (copy, index, item)
        json_object_del(item, field);
    char *text = must(json_dumps(copy, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENCODE_ANY));
    const char *digest = digest_of(arena, text);
    free(text);
    json_decref(copy);
    return digest;
}

const char *scheme_sender_id(struct arena *arena, const struct scheme *scheme,
                             const json_t *headers, const json_t *body)
{
    if (scheme->all_but_field)
        return body ? digest_without(arena, body, scheme->all_but_field) : NULL;
    const json_t *value = scheme->id_header ? json_object_get(headers, scheme->id_header)
                                            : json_object_get(body, scheme->id_field);
    const char *id = json_is_integer(value) ? json_text(arena, value) : json_string_value(value);
    if (!id || !*id || text_equal(id, REDACTED_HEADER))
        return NULL;
    bool fits = strlen(id) <= LONGEST_ID && utf8_is_clean(bytes_of(id));
    return fits ? arena_text(arena, id) : digest_of(arena, id);
}

const char *scheme_challenge(const struct scheme *scheme, const json_t *body)
{
    bool asks =
        scheme->sends_challenge && text_equal(json_get_text(body, "type"), "url_verification");
    return asks ? json_get_text(body, "challenge") : NULL;
}
