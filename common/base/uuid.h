#pragma once

#include "common/base/basics.h"

/* The zeroed one, "nil", stands for no id at all, and for NULL in Postgres. */
struct uuid {
    uint8_t bytes[16];
};

struct uuid_text {
    char text[37];
};

/* A version 7 UUID: later ones sort later, so indexes grow at their end and ids order lists. */
struct uuid uuid_new(void);

MUST_CHECK bool uuid_parse(const char *text, struct uuid *id);

/* `uuid_text(id).text` lasts until the end of the statement that it is in. */
struct uuid_text uuid_text(struct uuid id);

static inline bool uuid_equal(struct uuid a, struct uuid b)
{
    return memcmp(&a, &b, sizeof a) == 0;
}

static inline bool uuid_is_nil(struct uuid id)
{
    return uuid_equal(id, (struct uuid){0});
}
