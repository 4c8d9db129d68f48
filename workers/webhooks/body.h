/* A webhook's body as a job's args can hold it. Nothing here touches a server. */
#pragma once

#include "common/base/json.h"

struct webhook_body {
    json_t *value; /* JSON where it parses, else text */
    bool is_json;
    json_t *base64; /* the exact bytes if `value` had to be mended, else NULL */
};

struct webhook_body webhook_body_read(struct arena *arena, struct bytes raw);
