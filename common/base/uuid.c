#include "common/base/uuid.h"

#include "common/base/clock.h"
#include "common/base/crypto.h"

#define TICKS_PER_MS 4096 /* the twelve bits after the milliseconds hold their fraction */

static bool dash_precedes(size_t byte)
{
    return byte == 4 || byte == 6 || byte == 8 || byte == 10;
}

/* Never the same twice in a thread, and rising unless the clock is set back by over a second. */
static int64_t next_tick(void)
{
    static _Thread_local int64_t last;
    int64_t now_us = clock_now_us();
    int64_t tick = now_us / 1000 * TICKS_PER_MS + now_us % 1000 * TICKS_PER_MS / 1000;
    bool set_back = last - tick > INT64_C(1000) * TICKS_PER_MS;
    last = tick > last || set_back ? tick : last + 1;
    return last;
}

static void random_half(uint8_t *out)
{
    static _Thread_local uint64_t pool[64];
    static _Thread_local size_t left;
    if (left == 0) {
        crypto_random(pool, sizeof pool);
        left = COUNT_OF(pool);
    }
    memcpy(out, &pool[--left], sizeof pool[0]);
}

struct uuid uuid_new(void)
{
    struct uuid id;
    int64_t tick = next_tick();
    for (int i = 0; i < 6; i++)
        id.bytes[i] = (uint8_t)(tick >> (52 - 8 * i));
    id.bytes[6] = (uint8_t)(0x70 | (tick >> 8 & 0x0f));
    id.bytes[7] = (uint8_t)tick;
    random_half(id.bytes + 8);
    id.bytes[8] = (uint8_t)(0x80 | (id.bytes[8] & 0x3f));
    return id;
}

bool uuid_parse(const char *text, struct uuid *id)
{
    if (!text)
        return false;
    for (size_t i = 0; i < sizeof id->bytes; i++, text += 2) {
        if (dash_precedes(i) && *text++ != '-')
            return false;
        if (!hex_decode(text, &id->bytes[i], 1))
            return false;
    }
    return *text == '\0';
}

struct uuid_text uuid_text(struct uuid id)
{
    struct uuid_text out;
    char *end = out.text;
    for (size_t i = 0; i < sizeof id.bytes; i++) {
        if (dash_precedes(i))
            *end++ = '-';
        *end++ = "0123456789abcdef"[id.bytes[i] >> 4];
        *end++ = "0123456789abcdef"[id.bytes[i] & 15];
    }
    *end = '\0';
    return out;
}
