/* One line of JSON on stderr for each thing worth knowing. Never log a secret, a token or a URL. */
#pragma once

#include "common/base/error.h"

enum log_level {
    LOG_DEBUG,
    LOG_INFO,
    LOG_WARNING,
    LOG_ERROR,
};

MUST_CHECK bool log_level_parse(const char *name, enum log_level *level);

/* Sets the role that each line names, and the least level that is written. */
void log_open(const char *role, enum log_level least);

bool log_wants(enum log_level level);

/* For what happens to every job: LOG_INFO for the first 100 lines of a second, then LOG_DEBUG. */
enum log_level log_routine_level(void);

/* A fixed message, then pairs of name and text: log_info("listening", "address", address). */
#define log_debug(...) LOG_AT(LOG_DEBUG, __VA_ARGS__)
#define log_info(...) LOG_AT(LOG_INFO, __VA_ARGS__)
#define log_warning(...) LOG_AT(LOG_WARNING, __VA_ARGS__)
#define log_error(...) LOG_AT(LOG_ERROR, __VA_ARGS__)

#define LOG_AT(level, ...)                                                                         \
    (log_wants(level) ? log_write(level, (const char *[]){__VA_ARGS__, NULL}) : (void)0)
void log_write(enum log_level level, const char *const *words);

/* A number as the text of a pair. */
#define LOG_NUMBER(value) log_format_number((char[24]){0}, (int64_t)(value))
const char *log_format_number(char text[static 24], int64_t value);

/*
 * For a duty that is tried again and again: logs when it begins to fail and when it recovers,
 * rather than on every try. `failing` is the caller's memory of the last try. Returns `succeeded`.
 */
bool log_changes(bool *failing, const char *duty, bool succeeded, const struct error *error);
