#include "common/rules/email.h"

#include <string.h>

bool email_is_valid(const char *text)
{
    for (const char *each = text; *each; each++)
        if ((unsigned char)*each <= ' ' || *each == '\x7F')
            return false;
    const char *at = strchr(text, '@');
    return at && at > text && at[1] && !strchr(at + 1, '@');
}
