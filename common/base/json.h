/* Conveniences over jansson, so that its values live and die with an arena. */
#pragma once

#include <jansson.h>

#include "common/base/buffer.h"
#include "common/base/error.h"

/* Hands our reference to `value`, which may be NULL, over to `arena`. Returns `value`. */
json_t *json_keep(struct arena *arena, json_t *value);

/* Parses strict JSON of any type into a value that the caller owns. `problem` may be NULL. */
json_t *json_read(struct bytes text, json_error_t *problem);

/* The same into an arena. NULL and an ERROR_INVALID with the position if it is not. */
json_t *json_parse(struct arena *arena, struct bytes text, struct error *error);

/* `value` as compact JSON on one line. */
const char *json_text(struct arena *arena, const json_t *value);
void json_write(struct buffer *out, const json_t *value);

/* Writes any bytes as a JSON string, with U+FFFD for NUL and for what is not UTF-8. */
void json_write_string(struct buffer *out, struct bytes text);

/* Whether Postgres can store `value`, and give it back as it was. */
#define JSON_DEEPEST_STORABLE 32
bool json_is_storable(json_t *value);

/* The string under `key`, or NULL if there is none. */
const char *json_get_text(const json_t *object, const char *key);

/* The integer under `key`, or 0 if there is none. */
int64_t json_get_integer(const json_t *object, const char *key);

/* Whether nothing in `value` is inside more than that many lists and objects. */
bool json_is_within_depth(const json_t *value, int levels);

/* Gives `object` a `body` as text and, where that cannot be exact, a `bodyBase64` that is. */
void json_set_body(struct arena *arena, json_t *object, struct bytes body);
