/* What nearly every file needs: a few macros, a view of bytes, and allocation that cannot fail. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <sys/param.h> /* MIN and MAX */

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define MUST_CHECK __attribute__((warn_unused_result))
#define PRINTF_LIKE(at) __attribute__((format(printf, at, (at) + 1)))

#define KIB ((size_t)1024)
#define MIB (1024 * KIB)

/* Bytes that someone else owns. They may hold NUL and need not end in one. */
struct bytes {
    const char *data;
    size_t size;
};

/* The bytes that a variable is made of, as for a map's key. */
#define BYTES_IN(variable) ((struct bytes){(const char *)&(variable), sizeof(variable)})

static inline struct bytes bytes_of(const char *text)
{
    return (struct bytes){text, strlen(text)};
}

/* Like strcmp() == 0, but NULL is allowed and equals only itself. */
static inline bool text_equal(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static inline bool text_starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

/* Reads a whole decimal number between `least` and `most`, with nothing around it. */
MUST_CHECK bool integer_parse(const char *text, int64_t least, int64_t most, int64_t *value);

/* Running out of memory aborts: any process may die at any time without losing work. */
__attribute__((returns_nonnull)) void *must(void *allocated);
__attribute__((returns_nonnull)) void *must_allocate(size_t size); /* zeroed */
