#pragma once

#include <stdbool.h>

/* Only the shape is judged: one @ with text on both sides, and no space or control character. */
bool email_is_valid(const char *text);
