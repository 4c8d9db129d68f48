/* simdjson as a reader of jansson's values, for text that arrives with every job. */
#pragma once

#include <jansson.h>

/* Gives what json_loadb() with JSON_DECODE_ANY would, or NULL for any text that it cannot take. */
json_t *json_quick_read(const char *text, size_t size);
