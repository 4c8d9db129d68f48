/*
 * A fuzz target gives any bytes to some parsers, and states what must hold of their results:
 *
 *     FUZZ_TARGET(numbers)
 *     {
 *         int64_t number;
 *         if (integer_parse(fuzz_text(arena, input), 1, 9, &number))
 *             HOLDS(number >= 1 && number <= 9);
 *     }
 */
#pragma once

#include "common/base/clock.h"
#include "common/base/json.h"

struct fuzz_target {
    const char *name;
    void (*run)(struct arena *arena, struct bytes input);
    struct fuzz_target *next;
};

extern struct fuzz_target *fuzz_targets;

#define FUZZ_TARGET(name)                                                                          \
    static void run(struct arena *arena, struct bytes input);                                      \
    __attribute__((constructor)) static void register_target(void)                                 \
    {                                                                                              \
        static struct fuzz_target target = {#name, run};                                           \
        target.next = fuzz_targets;                                                                \
        fuzz_targets = &target;                                                                    \
    }                                                                                              \
    static void run(struct arena *arena, struct bytes input)

/* Aborts, which is how libFuzzer learns of a finding. */
#define HOLDS(condition) ((condition) ? (void)0 : fuzz_fail(#condition, __FILE__, __LINE__))
_Noreturn void fuzz_fail(const char *condition, const char *file, int line);

void fuzz_run(const struct fuzz_target *target, struct bytes input);

/* `input` up to any NUL, in a block of just its size, so that ASan sees a read past its end. */
const char *fuzz_text(struct arena *arena, struct bytes input);

/* The same for its first line, which is taken off it. */
const char *fuzz_take_line(struct arena *arena, struct bytes *input);

/* A time zone with awkward clock changes, or none, chosen by the first letter of `choice`. */
const char *fuzz_zone(const char *choice);

/* Whether `text` is NULL, or else UTF-8 of 1 to `most` bytes. */
bool fuzz_is_text(const char *text, size_t most);

/* Whether `error` blames the input, in one line of UTF-8. */
bool fuzz_is_refusal(const struct error *error);

/* Whether `value` comes back the same from being written and strictly read. */
bool fuzz_survives_writing(struct arena *arena, const json_t *value);
