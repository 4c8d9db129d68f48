/* libphonenumber, for C. Private to phone.c. */
#pragma once

#include <stdbool.h>

enum {
    PHONE_E164_SIZE = 24
};

/* Whether `digits`, which may begin with '+', are a valid number when dialled from `region`. */
bool phone_library_parse(const char *digits, const char *region, char e164[PHONE_E164_SIZE]);

bool phone_library_knows_region(const char *region);
