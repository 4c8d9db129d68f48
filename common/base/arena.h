/* Memory that is all released at once, when a request or a batch ends. Not thread-safe. */
#pragma once

#include "common/base/basics.h"

/* A zeroed arena is ready for use. */
struct arena {
    struct arena_block *blocks;
    struct arena_cleanup *cleanups;
};

/* Everything that an arena hands out is zeroed, and valid until arena_release(). */
__attribute__((returns_nonnull)) void *arena_allocate(struct arena *arena, size_t size);
#define ARENA_NEW(arena, type) ((type *)arena_allocate(arena, sizeof(type)))
#define ARENA_ARRAY(arena, type, count) ((type *)arena_allocate(arena, sizeof(type) * (count)))

/* A copy of `size` bytes, followed by a NUL. */
char *arena_copy(struct arena *arena, const void *data, size_t size);

/* A copy of `text`, or NULL for NULL. */
char *arena_text(struct arena *arena, const char *text);

PRINTF_LIKE(2) char *arena_format(struct arena *arena, const char *format, ...);

/* Has arena_release() call `release(object)`, latest first. */
void arena_defer(struct arena *arena, void (*release)(void *), void *object);

/* Frees everything, and leaves the arena ready for use again. */
void arena_release(struct arena *arena);
