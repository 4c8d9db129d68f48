/*
 * libphonenumber judges one clean number. This finds the numbers in a field that may hold several
 * and a note besides, and repairs Vietnamese ones. A wrong number is worse than none, since it
 * would merge two customers, so digits are joined only where they read as one number.
 */
#include "common/rules/phone.h"

#include <ctype.h>
#include <stdio.h>
#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include "common/rules/phone_library.h"

enum {
    MOST_CHARACTERS = 256,
    FEWEST_DIGITS = 5,
    MOST_DIGITS = 19,      /* E.164's fifteen, after a dialling prefix */
    SUBSCRIBER_DIGITS = 7, /* fewer than this are a prefix at most */
    COMPLETE_DIGITS = 9,   /* this many without a gap are not the first part of anything */
};

/* Digits with nothing between them. */
struct group {
    const char *digits;
    size_t size;
    bool after_plus;
    bool after_dash;  /* one with spaces around it, which often parts two things */
    bool before_word; /* whether or not a space comes first */
    bool continues;   /* only punctuation that numbers contain parts it from the previous group */
};

/* The ASCII character that plays the same part: 'a' for any letter, ',' for any other symbol. */
static char simplify_character(UChar32 character)
{
    if (character >= 0xFF01 && character <= 0xFF5E) /* full-width forms */
        character -= 0xFF01 - '!';
    if (u_isdigit(character))
        return (char)('0' + u_charDigitValue(character));
    if (character == 'o' || character == 'O')
        return 'o';
    if (character == 'e' || character == 'E')
        return 'e';
    if (u_isalpha(character))
        return 'a';
    if (character > 0 && character < 0x80 && strchr("+.()", character))
        return (char)character;
    if (u_charType(character) == U_SPACE_SEPARATOR)
        return ' ';
    return u_hasBinaryProperty(character, UCHAR_DASH) ? '-' : ',';
}

static void simplify(const char *typed, char text[static MOST_CHARACTERS + 1])
{
    int32_t size = (int32_t)strnlen(typed, (size_t)MOST_CHARACTERS * U8_MAX_LENGTH);
    size_t used = 0;
    for (int32_t at = 0; at < size && used < MOST_CHARACTERS;) {
        UChar32 character;
        U8_NEXT_OR_FFFD((const uint8_t *)typed, at, size, character);
        /* Accents, and the invisible marks that come along when a number is pasted. */
        if (!(U_GET_GC_MASK(character) & (U_GC_CF_MASK | U_GC_MN_MASK)))
            text[used++] = simplify_character(character);
    }
    /* The digits at a cut may be half of a number. */
    if (used == MOST_CHARACTERS)
        while (used > 0 && text[used - 1] != 'a' && text[used - 1] != ',')
            used--;
    text[used] = '\0';
}

/*
 * Whether letters O that touch no digit are a group of their own in a number: "090.OOO.0003". One
 * alone between spaces is not, as it is also a Vietnamese word.
 */
static bool is_group_of_zeros(const char *text, const char *start, const char *end)
{
    const char *gaps = end - start > 1 ? " .-" : ".-";
    bool follows_digit = start - text >= 2 && strchr(gaps, start[-1]) && isdigit(start[-2]);
    bool leads_digit = *end && strchr(gaps, *end) && isdigit(end[1]);
    return end - start > 1 ? follows_digit || leads_digit : follows_digit && leads_digit;
}

/* The letter O is a zero where it is among digits and touches no other letter. */
static void read_letters_as_zeros(char *text)
{
    for (char *at = text; (at = strchr(at, 'o'));) {
        size_t count = strspn(at, "o");
        int before = at > text ? (unsigned char)at[-1] : ' ', after = (unsigned char)at[count];
        if (!isalpha(before) && !isalpha(after) &&
            (isdigit(before) || isdigit(after) || is_group_of_zeros(text, at, at + count)))
            memset(at, '0', count);
        at += count;
    }
}

/* The 8 of "8h", the 2 of "2 kids" or of "(2 kids)", and the 15 of "15/05". */
static bool belongs_to_note(const struct group *group, struct bytes gap)
{
    const char *next = group->digits + group->size;
    if (memchr(gap.data, '(', gap.size) && !memchr(gap.data, ')', gap.size) && *next != ')')
        return true;
    if (group->size == 1 && group->before_word)
        return true;
    bool is_date = next[0] == ',' && isdigit(next[1]) && strspn(next + 1, "0123456789") <= 2;
    return group->size <= 2 &&
           (isalpha(*next) || is_date || (group->after_dash && group->before_word));
}

static size_t find_groups(const char *text, struct group *groups)
{
    size_t count = 0;
    for (const char *at = text;;) {
        struct bytes gap = {at, strcspn(at, "0123456789")};
        const char *digits = at + gap.size;
        if (!*digits)
            return count;
        at = digits + strspn(digits, "0123456789");
        if (text_starts_with(at, "e+") && isdigit(at[2]) && strspn(at + 2, "0123456789") <= 2)
            continue; /* a spreadsheet's 8.49123E+10, which has lost digits */

        const char *plus = memrchr(gap.data, '+', gap.size);
        struct group *group = &groups[count];
        *group = (struct group){
            .digits = digits,
            .size = (size_t)(at - digits),
            .after_plus = plus && plus + 1 + strspn(plus + 1, " (") == digits,
            .after_dash = gap.size > 1 && memchr(gap.data, '-', gap.size),
            .before_word = isalpha(at[strspn(at, " ")]),
        };
        group->continues = count > 0 && strspn(gap.data, " .-()") == gap.size &&
                           group[-1].size < COMPLETE_DIGITS && !belongs_to_note(group, gap);
        count++;
    }
}

/* `national` is a Vietnamese number without its country code or leading zero. */
static bool read_vietnamese_mobile(const char *national, char e164[static PHONE_E164_SIZE])
{
    /* The prefixes that were shortened in 2018. */
    static const struct {
        char old[4], new[3];
    } renumbered[] = {
        {"162", "32"}, {"163", "33"}, {"164", "34"}, {"165", "35"}, {"166", "36"}, {"167", "37"},
        {"168", "38"}, {"169", "39"}, {"120", "70"}, {"121", "79"}, {"122", "77"}, {"126", "76"},
        {"128", "78"}, {"123", "83"}, {"124", "84"}, {"125", "85"}, {"127", "81"}, {"129", "82"},
        {"186", "56"}, {"188", "58"}, {"199", "59"},
    };
    size_t size = strlen(national);
    /* Any of the mobile ranges will do: carriers open new ones faster than libraries learn. */
    if (size == 9 && strchr("35789", national[0]))
        return snprintf(e164, PHONE_E164_SIZE, "+84%.9s", national) > 0;
    for (size_t i = 0; size == 10 && i < COUNT_OF(renumbered); i++)
        if (text_starts_with(national, renumbered[i].old))
            return snprintf(e164, PHONE_E164_SIZE, "+84%.2s%.7s", renumbered[i].new, national + 3) >
                   0;
    return false;
}

static bool read_number(const char *digits, const char *region, char e164[static PHONE_E164_SIZE])
{
    static const char *const prefixes[] = {"+84", "+840", "0084", "00840", "0",
                                           "",    "84",   "840",  "084",   "+0"};
    bool in_vietnam = text_equal(region, "VN");
    for (size_t i = 0; i < COUNT_OF(prefixes); i++)
        if ((in_vietnam || text_starts_with(prefixes[i], "+84")) &&
            text_starts_with(digits, prefixes[i]) &&
            read_vietnamese_mobile(digits + strlen(prefixes[i]), e164))
            return true;
    return phone_library_parse(digits, region, e164);
}

/* A price such as 350.000.000 would pass for a mobile that has lost its leading zero. */
static bool is_an_amount(const struct group *first, const struct group *last)
{
    return !first->after_plus && first->digits[0] != '0' && first->size <= 3 && last == first + 2 &&
           last->size == 3 && text_starts_with(last->digits - 1, ".000");
}

static bool read_groups(const struct group *first, const struct group *end, const char *region,
                        char e164[static PHONE_E164_SIZE])
{
    char digits[1 + MOST_DIGITS + 1] = "+";
    size_t size = 0;
    for (const struct group *group = first; group < end; size += group++->size) {
        if (size + group->size > MOST_DIGITS)
            return false;
        memcpy(digits + 1 + size, group->digits, group->size);
    }
    return size >= FEWEST_DIGITS && !is_an_amount(first, end - 1) &&
           read_number(digits + !first->after_plus, region, e164);
}

static bool looks_like_a_beginning(const struct group *group)
{
    return group->digits[0] == '0' || group->size >= COMPLETE_DIGITS;
}

/* Whether a number may end just before `next`, in a run of groups that goes on to `end`. */
static bool may_end_before(const struct group *next, const struct group *end)
{
    return next == end || next->after_dash || looks_like_a_beginning(next) ||
           (next + 1 == end && next->before_word);
}

/* The first number in a run of groups that continue each other, at its longest. */
static bool read_run(const struct group *run, const struct group *end, const char *region,
                     char e164[static PHONE_E164_SIZE])
{
    size_t skipped = 0;
    for (const struct group *first = run; first < end; skipped += first++->size) {
        bool after_country_code = run->after_plus && skipped < SUBSCRIBER_DIGITS;
        if (first > run && (after_country_code || !looks_like_a_beginning(first)))
            continue;
        for (const struct group *next = end; next > first; next--)
            if (may_end_before(next, end) && read_groups(first, next, region, e164))
                return true;
    }
    return false;
}

const char *phone_normalize(struct arena *arena, const char *typed, const char *region)
{
    if (!typed)
        return NULL;
    char text[MOST_CHARACTERS + 1], e164[PHONE_E164_SIZE];
    simplify(typed, text);
    read_letters_as_zeros(text);

    struct group groups[MOST_CHARACTERS / 2];
    size_t count = find_groups(text, groups);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && groups[end].continues;)
            end++;
        if (read_run(&groups[first], &groups[end], region, e164))
            return arena_text(arena, e164);
    }
    return NULL;
}

bool phone_region_is_valid(const char *region)
{
    return region && strlen(region) == 2 && phone_library_knows_region(region);
}
