/* Base64 in the standard alphabet, over OpenSSL. */
#pragma once

#include "common/base/arena.h"

/* Padded, and on one line. */
char *base64_encode(struct arena *arena, struct bytes data);

/* The padding may be left out. False for anything else that is not base64, spaces included. */
MUST_CHECK bool base64_decode(struct arena *arena, struct bytes text, struct bytes *data);
