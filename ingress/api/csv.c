#include "ingress/api/csv.h"

static bool looks_like_formula(const char *text)
{
    const char *first = text + strspn(text, " ");
    return *first && strchr("=+-@\t\r\n", *first);
}

void csv_write_text(struct buffer *out, const char *text)
{
    if (!text)
        return;
    buffer_add_text(out, looks_like_formula(text) ? "\"'" : "\"");
    for (const char *quote; (quote = strchr(text, '"')); text = quote + 1) {
        buffer_add(out, text, (size_t)(quote - text));
        buffer_add_text(out, "\"\"");
    }
    buffer_add_text(out, text);
    buffer_add_text(out, "\"");
}
