#include "common/base/basics.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>

bool integer_parse(const char *text, int64_t least, int64_t most, int64_t *value)
{
    if (!isdigit((unsigned char)text[text[0] == '-']))
        return false;
    char *end;
    errno = 0;
    long long parsed = strtoll(text, &end, 10);
    if (errno || *end || parsed < least || parsed > most)
        return false;
    *value = parsed;
    return true;
}

void *must(void *allocated)
{
    if (!allocated) {
        fputs("hookfleet: out of memory\n", stderr);
        abort();
    }
    return allocated;
}

void *must_allocate(size_t size)
{
    return must(calloc(1, MAX(size, 1)));
}
