#include "tests/fuzz/fuzz.h"

#include <stdio.h>
#include <stdlib.h>

#include "common/base/utf8.h"

struct fuzz_target *fuzz_targets;

void fuzz_fail(const char *condition, const char *file, int line)
{
    fprintf(stderr, "%s:%d: this does not hold: %s\n", file, line, condition);
    abort();
}

void fuzz_run(const struct fuzz_target *target, struct bytes input)
{
    struct arena arena = {0};
    target->run(&arena, input);
    arena_release(&arena);
}

/* What libFuzzer calls. $FUZZ_TARGET names the target. */
int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    static const struct fuzz_target *chosen;
    for (const struct fuzz_target *each = fuzz_targets; each && !chosen; each = each->next)
        if (text_equal(each->name, getenv("FUZZ_TARGET")))
            chosen = each;
    HOLDS(chosen);
    fuzz_run(chosen, (struct bytes){(const char *)data, size});
    return 0;
}

const char *fuzz_text(struct arena *arena, struct bytes input)
{
    return arena_copy(arena, input.data, strnlen(input.data, input.size));
}

const char *fuzz_take_line(struct arena *arena, struct bytes *input)
{
    const char *end = memchr(input->data, '\n', input->size);
    struct bytes line = {input->data, end ? (size_t)(end - input->data) : input->size};
    size_t used = line.size + (end != NULL);
    *input = (struct bytes){input->data + used, input->size - used};
    return fuzz_text(arena, line);
}

const char *fuzz_zone(const char *choice)
{
    switch (choice[0]) {
    case 'A':
        return "Pacific/Apia"; /* skipped a whole day in 2011 */
    case 'H':
        return "Asia/Ho_Chi_Minh";
    case 'L':
        return "Australia/Lord_Howe"; /* changes by half an hour */
    case 'N':
        return "America/New_York";
    case 'S':
        return "America/Santiago"; /* changes at midnight */
    default:
        return "UTC";
    }
}

bool fuzz_is_text(const char *text, size_t most)
{
    return !text || (*text && strlen(text) <= most && utf8_is_clean(bytes_of(text)));
}

bool fuzz_is_refusal(const struct error *error)
{
    return error->kind == ERROR_INVALID && fuzz_is_text(error->message, sizeof error->message) &&
           !strpbrk(error->message, "\r\n");
}

bool fuzz_survives_writing(struct arena *arena, const json_t *value)
{
    struct error error;
    return json_equal(value, json_parse(arena, bytes_of(json_text(arena, value)), &error));
}
