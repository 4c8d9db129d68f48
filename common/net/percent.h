/* Percent-encoding, as URLs use it. */
#pragma once

#include "common/base/arena.h"

/* The decoded text, or NULL if an escape is malformed or stands for NUL. */
char *percent_decode(struct arena *arena, struct bytes text);

/* Text as one segment of a path, or one value of a query. */
char *percent_encode(struct arena *arena, const char *text);
