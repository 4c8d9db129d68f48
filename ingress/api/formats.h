/* The kinds of text that fields may demand. */
#pragma once

#include "ingress/api/fields.h"

extern const struct api_format api_date, api_email, api_network, api_phone_region, api_slug,
    api_time_of_day, api_time_zone, api_web_url;
