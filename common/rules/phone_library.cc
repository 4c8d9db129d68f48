#include <cstdio>

#include <phonenumbers/phonenumberutil.h>

extern "C" {
#include "common/rules/phone_library.h"
}

using i18n::phonenumbers::PhoneNumber;
using i18n::phonenumbers::PhoneNumberUtil;

bool phone_library_parse(const char *digits, const char *region, char e164[PHONE_E164_SIZE])
{
    const PhoneNumberUtil *library = PhoneNumberUtil::GetInstance();
    PhoneNumber number;
    if (library->Parse(digits, region, &number) != PhoneNumberUtil::NO_PARSING_ERROR ||
        !library->IsValidNumber(number))
        return false;
    std::string text;
    library->Format(number, PhoneNumberUtil::E164, &text);
    return std::snprintf(e164, PHONE_E164_SIZE, "%s", text.c_str()) < PHONE_E164_SIZE;
}

bool phone_library_knows_region(const char *region)
{
    return PhoneNumberUtil::GetInstance()->GetCountryCodeForRegion(region) != 0;
}
