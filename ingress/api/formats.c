#include "ingress/api/formats.h"

#include <curl/curl.h>
#include <strings.h>

#include "common/net/guard.h"
#include "common/rules/date.h"
#include "common/rules/email.h"
#include "common/rules/phone.h"
#include "common/rules/zone.h"
#include "common/settings.h"

static bool has_space_or_control(const char *text)
{
    for (; *text; text++)
        if ((unsigned char)*text <= ' ' || *text == '\x7F')
            return true;
    return false;
}

static bool is_date(const char *text)
{
    return date_or(text, DATE_NONE) != DATE_NONE;
}

static bool is_network(const char *text)
{
    return network_parse(bytes_of(text), &(struct network){0});
}

static bool is_slug(const char *text)
{
    size_t size = strspn(text, "abcdefghijklmnopqrstuvwxyz0123456789_-");
    return size > 0 && size <= 63 && !text[size] && !strchr("_-", text[0]);
}

static bool is_time_of_day(const char *text)
{
    static const char digits[] = "0123456789";
    return strspn(text, digits) == 2 && text[2] == ':' && strspn(text + 3, digits) == 2 &&
           !text[5] && text[3] <= '5' && strcmp(text, "24:00") <= 0;
}

/* A password is refused because a URL is shown and audited, as a secret must not be. */
static bool is_web_url(const char *text)
{
    if (strncasecmp(text, "http://", 7) != 0 && strncasecmp(text, "https://", 8) != 0)
        return false;
    if (has_space_or_control(text) || strchr(text, '/')[2] == '/')
        return false;
    CURLU *url = must(curl_url());
    bool valid = curl_url_set(url, CURLUPART_URL, text, CURLU_DISALLOW_USER) == CURLUE_OK;
    curl_url_cleanup(url);
    return valid && guard_permits_url(text, settings.allow_nets);
}

const struct api_format api_date = {is_date, "a date such as 2026-03-08"};
const struct api_format api_email = {email_is_valid, "an e-mail address"};
const struct api_format api_network = {is_network, "an IP address, or a network like 192.0.2.0/24"};
const struct api_format api_phone_region = {phone_region_is_valid, "a country code such as VN"};
const struct api_format api_slug = {
    is_slug, "up to 63 lower-case letters, digits, '-' and '_', beginning with a letter or digit"};
const struct api_format api_time_of_day = {is_time_of_day, "a time of day such as 08:30"};
const struct api_format api_time_zone = {zone_is_valid, "a time zone such as Asia/Ho_Chi_Minh"};
const struct api_format api_web_url = {
    is_web_url, "an http or https URL with no user or password, whose host is not a private, "
                "loopback, link-local or reserved address outside HOOKFLEET_ALLOW_NETS"};
