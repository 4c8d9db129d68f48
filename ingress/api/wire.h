/* Bodies and queries as JSON objects, and JSON as text again. */
#pragma once

#include "common/base/json.h"

/*
 * Each returns an object, or NULL and an ERROR_INVALID. Text in it may hold NUL, which also stands
 * for any byte that is not UTF-8, so that the check of fields can say where that is.
 */
json_t *api_parse_body(struct arena *arena, struct bytes body, struct error *error);
json_t *api_parse_query(struct arena *arena, const char *query, struct error *error);

/* Reads JSON that Postgres made, whose integers may be of any size. NULL for NULL. */
json_t *api_parse_row(struct arena *arena, const char *text);
