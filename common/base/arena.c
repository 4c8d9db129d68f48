#include "common/base/arena.h"

#include <stdalign.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#ifndef __has_feature
#define __has_feature(name) 0 /* Clang's way to tell, which GCC lacks */
#endif

#if defined(__SANITIZE_ADDRESS__) || __has_feature(address_sanitizer)
/* An allocation to a block, so that the sanitizer sees every overrun. */
#define FIRST_BLOCK_SIZE 0
#define LARGEST_BLOCK_SIZE 0
#else
#define FIRST_BLOCK_SIZE (2 * KIB)
#define LARGEST_BLOCK_SIZE (64 * KIB)
#endif

struct arena_block {
    struct arena_block *previous;
    size_t used, capacity;
    alignas(max_align_t) char data[];
};

struct arena_cleanup {
    struct arena_cleanup *previous;
    void (*release)(void *);
    void *object;
};

static void add_block(struct arena *arena, size_t needed)
{
    size_t capacity = arena->blocks ? 2 * arena->blocks->capacity : FIRST_BLOCK_SIZE;
    capacity = MAX(needed, MIN(capacity, LARGEST_BLOCK_SIZE));
    struct arena_block *block = must(malloc(sizeof *block + capacity));
    *block = (struct arena_block){.previous = arena->blocks, .capacity = capacity};
    arena->blocks = block;
}

void *arena_allocate(struct arena *arena, size_t size)
{
    size_t start = arena->blocks ? roundup(arena->blocks->used, alignof(max_align_t)) : 0;
    if (!arena->blocks || start + size > arena->blocks->capacity) {
        add_block(arena, size);
        start = 0;
    }
    arena->blocks->used = start + size;
    return memset(arena->blocks->data + start, 0, size);
}

char *arena_copy(struct arena *arena, const void *data, size_t size)
{
    char *copy = arena_allocate(arena, size + 1);
    return size ? memcpy(copy, data, size) : copy;
}

char *arena_text(struct arena *arena, const char *text)
{
    return text ? arena_copy(arena, text, strlen(text)) : NULL;
}

char *arena_format(struct arena *arena, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    size_t size = (size_t)vsnprintf(NULL, 0, format, values) + 1;
    va_end(values);

    char *text = arena_allocate(arena, size);
    va_start(values, format);
    vsnprintf(text, size, format, values);
    va_end(values);
    return text;
}

void arena_defer(struct arena *arena, void (*release)(void *), void *object)
{
    struct arena_cleanup *cleanup = ARENA_NEW(arena, struct arena_cleanup);
    *cleanup = (struct arena_cleanup){arena->cleanups, release, object};
    arena->cleanups = cleanup;
}

void arena_release(struct arena *arena)
{
    for (struct arena_cleanup *cleanup = arena->cleanups; cleanup; cleanup = cleanup->previous)
        cleanup->release(cleanup->object);
    for (struct arena_block *block = arena->blocks, *previous; block; block = previous) {
        previous = block->previous;
        free(block);
    }
    *arena = (struct arena){0};
}
