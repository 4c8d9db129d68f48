#include "common/base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "common/base/utf8.h"

/* Copies `text` with each run of white space as one space, and '?' for each invalid byte. */
static void copy_as_one_line(char *line, struct bytes text)
{
    char *end = line;
    for (size_t at = 0; at < text.size;) {
        size_t size = utf8_character_size((struct bytes){text.data + at, text.size - at});
        if (size == 0)
            *end++ = '?';
        else if ((unsigned char)text.data[at] > ' ')
            end = mempcpy(end, text.data + at, size);
        else if (end > line && end[-1] != ' ')
            *end++ = ' ';
        at += MAX(size, 1);
    }
    if (end > line && end[-1] == ' ')
        end--;
    *end = '\0';
}

void error_set(struct error *error, enum error_kind kind, const char *format, ...)
{
    char message[sizeof error->message];
    va_list values;
    va_start(values, format);
    vsnprintf(message, sizeof message, format, values);
    va_end(values);

    error->kind = kind;
    copy_as_one_line(error->message, bytes_of(message));
}
