/* Rules for the fields of a body or a query, and the check that holds a client to them. */
#pragma once

#include "common/base/json.h"

enum api_type {
    API_TEXT,
    API_ID,   /* a UUID */
    API_TIME, /* RFC 3339; a date alone, or a time with no offset, is in the tenant's zone */
    API_BOOLEAN,
    API_INTEGER,
    API_DECIMAL, /* rounded to two decimals; its `least` and `most` are in hundredths */
    API_OBJECT,
    API_LIST,
};

/* A kind of text, such as an e-mail address. */
struct api_format {
    bool (*is_valid)(const char *text);
    const char *description; /* completes "must be …" */
};

struct api_field {
    const char *name;
    enum api_type type;
    bool required;
    bool nullable;        /* null is a value of its own, which clears the field */
    const char *fallback; /* JSON that stands in when it is absent or null */

    /* An integer's range, a text's characters or a list's items. A `most` of 0 is the usual. */
    int64_t least, most;

    bool ends_day;              /* a time, which if it is a date alone is that day's last instant */
    bool may_be_text;           /* a boolean, which a client may also write in quotes */
    bool may_be_list;           /* an object of free form, or an array */
    bool may_be_blank;          /* text */
    bool may_be_integer;        /* text, which a client may also write as a number */
    const char *const *choices; /* text */
    const struct api_format *format; /* text */
    const struct api_view *refers;   /* an id, which must be of one of these that the caller sees */
    const struct api_field *fields;  /* an object; NULL lets it hold any JSON */
    const struct api_field *item;    /* a list */

    /* As a list's filter it keeps the rows where `column comparison value`: by default, name = it.
     */
    const char *column, *comparison;
    const char *condition; /* SQL to use instead; "true" for a filter that the handler applies */
};

/* An array of rules ends with {0}, as these do. */
#define API_FIELDS(...) ((const struct api_field[]){__VA_ARGS__, {0}})
#define API_CHOICES(...) ((const char *const[]){__VA_ARGS__, NULL})
#define API_ITEM(...) (&(const struct api_field){__VA_ARGS__})

/*
 * The filters `from` and `to` on a column that holds when the row's id was made, give or take an
 * hour. So a range of ids finds the rows, and the column needs no index.
 */
#define API_TIME_FILTERS(column_name)                                                              \
    {"from", API_TIME,                                                                             \
     .condition =                                                                                  \
         "\"" column_name                                                                          \
         "\" >= :from AND id >= hookfleet.first_id_at(:from::timestamptz - interval '1 hour')"},   \
    {                                                                                              \
        "to", API_TIME,                                                                            \
            .condition =                                                                           \
                "\"" column_name                                                                   \
                "\" < :to AND id < hookfleet.first_id_at(:to::timestamptz + interval '1 hour')"    \
    }

/* An id that passed the check, and has yet to be looked up. */
struct api_reference {
    const char *field, *id;
    const struct api_view *view;
    struct api_reference *next;
};

struct api_check {
    struct arena *arena;
    const char *time_zone;
    bool from_query; /* so numbers and booleans arrive as text */

    struct api_reference *references;
    struct error error; /* begins with the field's name, as in "config.ipAllowlist[2] must be …" */
};

/*
 * Returns a copy of the object `given` with its fallbacks filled in, and its ids and times spelled
 * one way; or NULL if it breaks a rule. `path` names the object in errors, and is "" at the top.
 */
json_t *api_check_fields(struct api_check *check, const char *path, const struct api_field *fields,
                         json_t *given);

/* The rule of that name, or NULL. `fields` may be NULL. */
const struct api_field *api_field_named(const struct api_field *fields, const char *name);

/* A field's `most`, or the usual one for its type. */
int64_t api_field_most(const struct api_field *field);
