/* A webhook's body as a job's args can hold it. Nothing here touches a server. */
#pragma once

#include "common/base/json.h"

/* Escapes and base64 could make args several times the largest webhook, and stall a worker. */
#define WEBHOOK_LARGEST_VALUE (32 * MIB)
#define WEBHOOK_LARGEST_FOR_BASE64 (4 * MIB)

struct webhook_body {
    json_t *value; /* JSON where it parses, else text; a JSON null if that would be too large */
    bool is_json;
    bool is_exact;  /* nothing in it was mended or left out */
    json_t *base64; /* the bytes of one that is not exact, unless they are too many */
};

struct webhook_body webhook_body_read(struct arena *arena, struct bytes raw);
