/* Lines: a region, then a phone field. The field is also tried as a name and an e-mail address. */
#include "common/base/utf8.h"
#include "common/rules/email.h"
#include "common/rules/fold.h"
#include "common/rules/phone.h"
#include "tests/fuzz/fuzz.h"

static void check_phone(struct arena *arena, const char *typed, const char *region)
{
    const char *e164 = phone_normalize(arena, typed, region);
    if (!e164)
        return;
    size_t digits = strspn(e164 + 1, "0123456789");
    HOLDS(e164[0] == '+' && e164[1] != '0' && !e164[1 + digits] && digits >= 5 && digits <= 19);
    /* A customer is found again by the number that we stored. */
    HOLDS(text_equal(phone_normalize(arena, e164, region), e164));
}

FUZZ_TARGET(phones)
{
    const char *region = fuzz_take_line(arena, &input), *typed = fuzz_text(arena, input);
    check_phone(arena, typed, phone_region_is_valid(region) ? region : "VN");

    const char *name = utf8_clean(arena, input, SIZE_MAX), *folded = fold_text(arena, name);
    HOLDS(utf8_is_clean(bytes_of(folded)) && text_equal(fold_text(arena, folded), folded));
    HOLDS(utf8_is_clean(fold_trim(bytes_of(name))));
    if (email_is_valid(typed))
        HOLDS(!strpbrk(typed, " \t\r\n") && strchr(typed, '@') == strrchr(typed, '@'));
}
