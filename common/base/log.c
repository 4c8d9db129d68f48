#include "common/base/log.h"

#include <inttypes.h>
#include <stdio.h>

#include "common/base/clock.h"
#include "common/base/json.h"

#define ROUTINE_LINES_PER_SECOND 100

static const char *const level_names[] = {
    [LOG_DEBUG] = "debug",
    [LOG_INFO] = "info",
    [LOG_WARNING] = "warning",
    [LOG_ERROR] = "error",
};

static const char *log_role = "hookfleet";
static enum log_level least_level = LOG_INFO;

bool log_level_parse(const char *name, enum log_level *level)
{
    for (size_t i = 0; i < COUNT_OF(level_names); i++) {
        if (text_equal(name, level_names[i])) {
            *level = (enum log_level)i;
            return true;
        }
    }
    return false;
}

void log_open(const char *role, enum log_level least)
{
    log_role = role;
    least_level = least;
}

bool log_wants(enum log_level level)
{
    return level >= least_level;
}

enum log_level log_routine_level(void)
{
    static _Atomic int64_t second, lines;
    int64_t now = clock_monotonic_ms() / 1000;
    if (second != now) {
        second = now;
        lines = 0;
    }
    return ++lines <= ROUTINE_LINES_PER_SECOND ? LOG_INFO : LOG_DEBUG;
}

void log_write(enum log_level level, const char *const *words)
{
    struct buffer line = {0};
    buffer_format(&line, "{\"time\":\"%s\",\"level\":\"%s\",\"role\":\"%s\",\"message\":",
                  clock_text(clock_now_us()).text, level_names[level], log_role);
    json_write_string(&line, bytes_of(words[0]));
    for (const char *const *pair = words + 1; pair[0]; pair += 2) {
        if (!pair[1])
            continue;
        buffer_format(&line, ",\"%s\":", pair[0]);
        json_write_string(&line, bytes_of(pair[1]));
    }
    buffer_add_text(&line, "}\n");
    fwrite(line.data, 1, line.size, stderr);
    buffer_free(&line);
}

const char *log_format_number(char text[static 24], int64_t value)
{
    snprintf(text, 24, "%" PRId64, value);
    return text;
}

bool log_changes(bool *failing, const char *duty, bool succeeded, const struct error *error)
{
    if (!succeeded && !*failing)
        log_warning("failing; will keep trying", "duty", duty, "error", error->message);
    if (succeeded && *failing)
        log_info("recovered", "duty", duty);
    *failing = !succeeded;
    return succeeded;
}
