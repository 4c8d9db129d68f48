/* A webhook's body: as lenient JSON, as a lead, and as the args of a job. */
#include "common/base/base64.h"
#include "common/base/json_quick.h"
#include "common/base/utf8.h"
#include "common/jobs/jobs.h"
#include "common/rules/fold.h"
#include "common/rules/tolerant_json.h"
#include "tests/fuzz/fuzz.h"
#include "workers/leads/payload.h"
#include "workers/webhooks/body.h"

static json_t *check_json(struct arena *arena, struct bytes input)
{
    struct error error;
    bool was_sound;
    json_t *value = json_keep(arena, tolerant_json_read_noting(input, &was_sound, &error));
    HOLDS(value ? fuzz_survives_writing(arena, value) : fuzz_is_refusal(&error));
    json_t *strict = json_parse(arena, input, &error);
    HOLDS(was_sound == (strict != NULL));
    HOLDS(!strict || json_equal(strict, value));

    json_t *quick = json_keep(arena, json_quick_read(input.data, input.size));
    json_t *slow = json_keep(arena, json_loadb(input.data, input.size, JSON_DECODE_ANY, NULL));
    HOLDS(!quick || json_equal(quick, slow));
    return value;
}

static bool is_field(const char *text, size_t most)
{
    return !text || (fuzz_is_text(text, most) && fold_trim(bytes_of(text)).size == strlen(text));
}

static void check_list(struct text_list list, size_t most)
{
    HOLDS(list.count <= most);
    for (size_t i = 0; i < list.count; i++) {
        HOLDS(list.items[i] && is_field(list.items[i], LEAD_FIELD_SIZE));
        HOLDS(!text_list_has((struct text_list){list.items, i}, list.items[i]));
    }
}

static void check_lead(struct arena *arena, struct bytes input, const json_t *value)
{
    struct lead_payload lead, again;
    struct error error;
    bool is_read = lead_payload_parse(arena, input, &lead, &error);
    HOLDS(is_field(lead.record_id, LEAD_RECORD_ID_SIZE));
    if (!is_read) {
        HOLDS(fuzz_is_refusal(&error));
        return;
    }
    HOLDS(value && lead.record_id);
    HOLDS(lead.modified_us >= CLOCK_EARLIEST_US && lead.modified_us < CLOCK_END_US);
    HOLDS(is_field(lead.name, LEAD_FIELD_SIZE) && is_field(lead.email, LEAD_FIELD_SIZE));
    HOLDS(is_field(lead.address, LEAD_TEXT_SIZE) && is_field(lead.note, LEAD_TEXT_SIZE));
    HOLDS(is_field(lead.raw_phone, LEAD_TEXT_SIZE));
    check_list(lead.sources, LEAD_MOST_SOURCES);
    check_list(lead.tags, LEAD_MOST_TAGS);

    /* However the JSON was spelled, it is the same lead. */
    HOLDS(lead_payload_parse(arena, bytes_of(json_text(arena, value)), &again, &error));
    HOLDS(text_equal(again.record_id, lead.record_id) && again.modified_us == lead.modified_us);
    HOLDS(text_equal(again.name, lead.name) && text_equal(again.raw_phone, lead.raw_phone));
    HOLDS(again.tags.count == lead.tags.count && again.sources.count == lead.sources.count);
}

static void check_args(struct arena *arena, struct bytes input)
{
    struct webhook_body body = webhook_body_read(arena, input);
    HOLDS(json_is_within_depth(body.value, JOBS_DEEPEST_VALUE));
    HOLDS(fuzz_survives_writing(arena, body.value));
    if (body.is_exact)
        return;
    struct bytes decoded;
    HOLDS(body.base64 && base64_decode(arena, bytes_of(json_string_value(body.base64)), &decoded));
    HOLDS(decoded.size == input.size && memcmp(decoded.data, input.data, input.size) == 0);
}

FUZZ_TARGET(leads)
{
    check_lead(arena, input, check_json(arena, input));
    check_args(arena, input);
    const char *cut = utf8_clean(arena, input, 10);
    HOLDS(!*cut || fuzz_is_text(cut, 10));
}
