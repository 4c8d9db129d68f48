#include "common/base/buffer.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    SMALLEST_CAPACITY = 256
};

static void release(void *buffer)
{
    buffer_free(buffer);
}

struct buffer *buffer_new(struct arena *arena)
{
    struct buffer *buffer = ARENA_NEW(arena, struct buffer);
    arena_defer(arena, release, buffer);
    return buffer;
}

void buffer_reserve(struct buffer *buffer, size_t more)
{
    size_t needed = buffer->size + more + 1;
    if (buffer->data && needed <= buffer->capacity)
        return;
    buffer->capacity = MAX(needed, MAX(2 * buffer->capacity, SMALLEST_CAPACITY));
    buffer->data = must(realloc(buffer->data, buffer->capacity));
    buffer->data[buffer->size] = '\0';
}

void buffer_add(struct buffer *buffer, const void *data, size_t size)
{
    buffer_reserve(buffer, size);
    if (size)
        memcpy(buffer->data + buffer->size, data, size);
    buffer->size += size;
    buffer->data[buffer->size] = '\0';
}

void buffer_add_text(struct buffer *buffer, const char *text)
{
    buffer_add(buffer, text, strlen(text));
}

void buffer_format(struct buffer *buffer, const char *format, ...)
{
    for (size_t size = 0;;) {
        buffer_reserve(buffer, size);
        size_t room = buffer->capacity - buffer->size;
        va_list values;
        va_start(values, format);
        size = (size_t)vsnprintf(buffer->data + buffer->size, room, format, values);
        va_end(values);
        if (size < room) {
            buffer->size += size;
            return;
        }
    }
}

const char *buffer_text(const struct buffer *buffer)
{
    return buffer->data ? buffer->data : "";
}

struct bytes buffer_bytes(const struct buffer *buffer)
{
    return (struct bytes){buffer_text(buffer), buffer->size};
}

void buffer_free(struct buffer *buffer)
{
    free(buffer->data);
    *buffer = (struct buffer){0};
}
