#include "ingress/api/fields.h"

#include <inttypes.h>
#include <math.h>

#include "common/base/clock.h"
#include "common/base/utf8.h"
#include "common/base/uuid.h"
#include "common/rules/date.h"
#include "common/rules/timestamp.h"
#include "common/rules/zone.h"

static json_t *check_value(struct api_check *check, const char *path, const struct api_field *field,
                           json_t *value);

static json_t *refuse(struct api_check *check, const char *path, const char *expected)
{
    error_set(&check->error, ERROR_INVALID, "%s must be %s", path, expected);
    return NULL;
}

static json_t *new_text(struct api_check *check, const char *text)
{
    return json_keep(check->arena, json_string(text));
}

static bool is_clean(const json_t *text)
{
    return utf8_is_clean((struct bytes){json_string_value(text), json_string_length(text)});
}

static json_t *check_choice(struct api_check *check, const char *path, const char *const *choices,
                            json_t *value)
{
    struct buffer *expected = buffer_new(check->arena);
    for (size_t i = 0; choices[i]; i++) {
        if (text_equal(choices[i], json_string_value(value)))
            return value;
        buffer_format(expected, "%s%s", i ? ", " : "one of ", choices[i]);
    }
    return refuse(check, path, buffer_text(expected));
}

static json_t *check_text(struct api_check *check, const char *path, const struct api_field *field,
                          json_t *value)
{
    if (field->may_be_integer && json_is_integer(value))
        value = new_text(check, json_text(check->arena, value));
    if (field->choices)
        return check_choice(check, path, field->choices, value);

    const char *text = json_string_value(value);
    if (!text)
        return refuse(check, path, "text");
    if (!field->may_be_blank && !text[strspn(text, " \t\r\n")])
        return refuse(check, path, "text that is not blank");
    int64_t count = (int64_t)utf8_length(text), most = api_field_most(field);
    if (count < field->least || count > most)
        return refuse(check, path,
                      arena_format(check->arena, "at %s %" PRId64 " characters long",
                                   count > most ? "most" : "least",
                                   count > most ? most : field->least));
    if (field->format && !field->format->is_valid(text))
        return refuse(check, path, field->format->description);
    return value;
}

static json_t *check_id(struct api_check *check, const char *path, const struct api_field *field,
                        json_t *value)
{
    struct uuid id;
    if (!uuid_parse(json_string_value(value), &id))
        return refuse(check, path, "a UUID");
    value = new_text(check, uuid_text(id).text);
    if (field->refers) {
        struct api_reference *reference = ARENA_NEW(check->arena, struct api_reference);
        *reference = (struct api_reference){path, json_string_value(value), field->refers,
                                            check->references};
        check->references = reference;
    }
    return value;
}

static json_t *check_time(struct api_check *check, const char *path, const struct api_field *field,
                          json_t *value)
{
    /* The years 1000 to 9999, which every reader of RFC 3339 takes. */
    const int64_t first_us = -30610224000 * MICROSECONDS_PER_SECOND;
    int64_t instant_us;
    if (!json_is_string(value) ||
        !timestamp_parse(json_string_value(value), check->time_zone, &instant_us) ||
        instant_us < first_us)
        return refuse(check, path, "a time such as 2026-03-08T07:00:00Z");
    if (field->ends_day && date_or(json_string_value(value), DATE_NONE) != DATE_NONE) {
        int64_t next_us = zone_end_of_day(check->time_zone, instant_us) + MICROSECONDS_PER_SECOND;
        instant_us = MIN(next_us, CLOCK_END_US) - 1;
    }
    return new_text(check, clock_text(instant_us).text);
}

static json_t *check_boolean(struct api_check *check, const char *path,
                             const struct api_field *field, json_t *value)
{
    const char *text = check->from_query || field->may_be_text ? json_string_value(value) : NULL;
    if (text_equal(text, "true") || text_equal(text, "false"))
        return json_boolean(text_equal(text, "true"));
    return json_is_boolean(value) ? value : refuse(check, path, "true or false");
}

static json_t *check_integer(struct api_check *check, const char *path,
                             const struct api_field *field, json_t *value)
{
    const char *text = check->from_query && json_is_string(value) ? json_string_value(value)
                                                                  : json_text(check->arena, value);
    int64_t number, most = api_field_most(field);
    if (!integer_parse(text, field->least, most, &number))
        return refuse(check, path,
                      arena_format(check->arena, "a whole number from %" PRId64 " to %" PRId64,
                                   field->least, most));
    return json_keep(check->arena, json_integer(number));
}

static json_t *check_decimal(struct api_check *check, const char *path,
                             const struct api_field *field, json_t *value)
{
    double hundredths = round(100 * json_number_value(value));
    double least = (double)field->least, most = (double)field->most;
    if (!json_is_number(value) || hundredths < least || hundredths > most)
        return refuse(
            check, path,
            arena_format(check->arena, "a number from %g to %g", least / 100, most / 100));
    return json_is_integer(value) ? value : json_keep(check->arena, json_real(hundredths / 100));
}

static json_t *check_object(struct api_check *check, const char *path,
                            const struct api_field *field, json_t *value)
{
    if (!json_is_object(value) && !(field->may_be_list && json_is_array(value)))
        return refuse(check, path, field->may_be_list ? "an object or an array" : "an object");
    if (field->fields)
        return api_check_fields(check, path, field->fields, value);
    if (!json_is_storable(value))
        return refuse(check, path,
                      arena_format(check->arena, "UTF-8 with no NUL, nested at most %d deep",
                                   JSON_DEEPEST_STORABLE));
    return value;
}

static json_t *check_list(struct api_check *check, const char *path, const struct api_field *field,
                          json_t *value)
{
    int64_t count = (int64_t)json_array_size(value), most = api_field_most(field);
    if (!json_is_array(value) || count < field->least || count > most)
        return refuse(check, path,
                      arena_format(check->arena, "a list of %" PRId64 " to %" PRId64 " items",
                                   field->least, most));
    json_t *checked = json_keep(check->arena, json_array()), *item;
    size_t index;
    json_array_foreach (value, index, item) {
        item = check_value(check, arena_format(check->arena, "%s[%zu]", path, index), field->item,
                           item);
        if (!item)
            return NULL;
        json_array_append(checked, item);
    }
    return checked;
}

static json_t *check_value(struct api_check *check, const char *path, const struct api_field *field,
                           json_t *value)
{
    if (json_is_null(value) && field->nullable)
        return value;
    if (json_is_string(value) && !is_clean(value))
        return refuse(check, path, "UTF-8 with no NUL");
    switch (field->type) {
    case API_TEXT:
        return check_text(check, path, field, value);
    case API_ID:
        return check_id(check, path, field, value);
    case API_TIME:
        return check_time(check, path, field, value);
    case API_BOOLEAN:
        return check_boolean(check, path, field, value);
    case API_INTEGER:
        return check_integer(check, path, field, value);
    case API_DECIMAL:
        return check_decimal(check, path, field, value);
    case API_OBJECT:
        return check_object(check, path, field, value);
    case API_LIST:
        return check_list(check, path, field, value);
    }
    return NULL;
}

static const char *join(struct api_check *check, const char *path, const char *name)
{
    return arena_format(check->arena, "%s%s%.100s", path, *path ? "." : "", name);
}

static json_t *refuse_unknown(struct api_check *check, const char *path,
                              const struct api_field *fields)
{
    struct buffer *known = buffer_new(check->arena);
    for (const struct api_field *field = fields; field && field->name; field++)
        buffer_format(known, "%s%s", known->size ? ", " : "", field->name);
    error_set(&check->error, ERROR_INVALID, "%s is not a known field (known: %s)", path,
              known->size ? buffer_text(known) : "none");
    return NULL;
}

json_t *api_check_fields(struct api_check *check, const char *path, const struct api_field *fields,
                         json_t *given)
{
    const char *name;
    json_t *value, *checked = json_keep(check->arena, json_object());
    json_object_foreach (given, name, value)
        if (!api_field_named(fields, name))
            return refuse_unknown(check, join(check, path, name), fields);

    /* What was given is judged before what is missing: it is what the client is looking at. */
    const char *missing = NULL;
    for (const struct api_field *field = fields; field && field->name; field++) {
        value = json_object_get(given, field->name);
        if (field->fallback && (!value || json_is_null(value)))
            value = json_parse(check->arena, bytes_of(field->fallback), &check->error);
        if (!value && field->required && !missing)
            missing = field->name;
        if (!value)
            continue;
        value = check_value(check, join(check, path, field->name), field, value);
        if (!value)
            return NULL;
        json_object_set(checked, field->name, value);
    }
    if (missing)
        error_set(&check->error, ERROR_INVALID, "%s is required", join(check, path, missing));
    return missing ? NULL : checked;
}

const struct api_field *api_field_named(const struct api_field *fields, const char *name)
{
    for (; fields && fields->name; fields++)
        if (text_equal(fields->name, name))
            return fields;
    return NULL;
}

int64_t api_field_most(const struct api_field *field)
{
    static const int64_t usual[] = {[API_TEXT] = 200, [API_INTEGER] = INT32_MAX, [API_LIST] = 1000};
    return field->most ? field->most : usual[field->type];
}
