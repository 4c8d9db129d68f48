#include "workers/webhooks/body.h"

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

struct webhook_body webhook_body_read(struct arena *arena, struct bytes raw)
{
    struct arena scratch = {0};
    bool is_exact;
    struct webhook_body body = {.value = read_json(arena, raw, &is_exact)};
    body.is_json = body.value != NULL;
    if (!body.is_json) {
        is_exact = utf8_is_clean(raw);
        body.value = json_keep(arena, json_string_nocheck(utf8_clean(&scratch, raw, SIZE_MAX)));
    }
    if (!is_exact)
        body.base64 = json_keep(arena, json_string_nocheck(base64_encode(&scratch, raw)));
    arena_release(&scratch);
    return body;
}
