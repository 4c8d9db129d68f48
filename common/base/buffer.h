/* A growing run of bytes. */
#pragma once

#include "common/base/arena.h"

/* A zeroed buffer is empty. Once anything is added, a NUL follows the data. */
struct buffer {
    char *data;
    size_t size, capacity;
};

/* An empty buffer that is freed with `arena`. */
struct buffer *buffer_new(struct arena *arena);

/* Makes room for `more` bytes, so that adding them moves nothing. */
void buffer_reserve(struct buffer *buffer, size_t more);

void buffer_add(struct buffer *buffer, const void *data, size_t size);
void buffer_add_text(struct buffer *buffer, const char *text);
PRINTF_LIKE(2) void buffer_format(struct buffer *buffer, const char *format, ...);

/* The contents, never NULL; valid until the buffer changes. */
const char *buffer_text(const struct buffer *buffer);
struct bytes buffer_bytes(const struct buffer *buffer);

/* Frees the data and leaves the buffer empty. */
void buffer_free(struct buffer *buffer);
