#include "workers/webhooks/body.h"

#include <ctype.h>

#include "common/base/base64.h"
#include "common/base/utf8.h"
#include "common/jobs/jobs.h"
#include "common/rules/tolerant_json.h"

/* Sets `is_exact` if it parsed as it came. */
static json_t *read_json(struct arena *arena, struct bytes raw, bool *is_exact)
{
    json_t *value = tolerant_json_read_noting(raw, is_exact, &(struct error){0});
    if (value && json_is_within_depth(value, JOBS_DEEPEST_VALUE))
        return json_keep(arena, value);
    json_decref(value);
    return NULL;
}

/* With control characters escaped, and invalid bytes replaced. */
static size_t size_as_text(struct bytes raw)
{
    size_t total = 0;
    for (size_t at = 0; at < raw.size;) {
        unsigned char byte = (unsigned char)raw.data[at];
        size_t size =
            byte < 0x80 ? 1 : utf8_character_size((struct bytes){raw.data + at, raw.size - at});
        if (size == 0)
            total += strlen(UTF8_REPLACEMENT);
        else
            total += byte < ' ' && !isspace(byte) ? strlen("\\u0001") : size;
        at += MAX(size, 1);
    }
    return total;
}

struct webhook_body webhook_body_read(struct arena *arena, struct bytes raw)
{
    if (raw.size > WEBHOOK_LARGEST_FOR_BASE64 && size_as_text(raw) > WEBHOOK_LARGEST_VALUE)
        return (struct webhook_body){.value = json_null()};

    struct arena scratch = {0};
    struct webhook_body body = {0};
    body.value = read_json(arena, raw, &body.is_exact);
    body.is_json = body.value != NULL;
    if (!body.is_json) {
        body.is_exact = utf8_is_clean(raw);
        body.value = json_keep(arena, json_string_nocheck(utf8_clean(&scratch, raw, SIZE_MAX)));
    }
    if (!body.is_exact && raw.size <= WEBHOOK_LARGEST_FOR_BASE64)
        body.base64 = json_keep(arena, json_string_nocheck(base64_encode(&scratch, raw)));
    arena_release(&scratch);
    return body;
}
