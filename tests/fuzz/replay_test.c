/* Runs each target on the lines of FOLDER/TARGET.txt: its seeds, and all that it ever found. */
#include <stdio.h>
#include <stdlib.h>

#include "common/base/crypto.h"
#include "tests/fuzz/fuzz.h"

/* Turns each \xNN into its byte, in place. */
static struct bytes unescape(char *line)
{
    size_t size = 0;
    for (const char *at = line; *at && *at != '\n'; size++) {
        char byte;
        bool is_escape = text_starts_with(at, "\\x") && hex_decode(at + 2, &byte, 1);
        line[size] = (char)(is_escape ? byte : *at);
        at += is_escape ? strlen("\\xNN") : 1;
    }
    return (struct bytes){line, size};
}

static void replay(const struct fuzz_target *target, const char *path)
{
    FILE *seeds = fopen(path, "re");
    HOLDS(seeds);
    char *line = NULL;
    size_t capacity = 0, count = 0;
    for (int number = 1; getline(&line, &capacity, seeds) > 0; number++) {
        if (line[0] == '#' || line[0] == '\n')
            continue;
        fprintf(stderr, "%s:%d\n", path, number);
        struct bytes seed = unescape(line);
        char *exact = memcpy(must_allocate(seed.size), seed.data, seed.size);
        fuzz_run(target, (struct bytes){exact, seed.size});
        free(exact);
        count++;
    }
    HOLDS(count > 0);
    free(line);
    fclose(seeds);
}

int main(int count, char **arguments)
{
    HOLDS(count == 2 && fuzz_targets);
    struct arena arena = {0};
    for (const struct fuzz_target *target = fuzz_targets; target; target = target->next)
        replay(target, arena_format(&arena, "%s/%s.txt", arguments[1], target->name));
    arena_release(&arena);
    return 0;
}
