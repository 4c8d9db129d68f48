/* A record from Pancake's REST API, on its way to being an event. Nothing here touches a server. */
#pragma once

#include "common/base/json.h"

struct pancake_window {
    int64_t from_us, to_us; /* both ends are in it */
    const char *zone;       /* of times that have no offset */
};

struct pancake_record {
    enum {
        PANCAKE_RECORD_WANTED,
        PANCAKE_RECORD_UNWANTED,   /* outside the window, or no lead */
        PANCAKE_RECORD_UNREADABLE, /* it has no id */
    } kind;
    const char *id;
    int64_t modified_us; /* 0 if it has no time that can be read, which is no reason to drop it */
    json_t *fields;
};

/* Reads the id and the time just as they would be read from a webhook. */
struct pancake_record pancake_record_read(struct arena *arena, json_t *fields,
                                          const struct pancake_window *window);

/*
 * Gives a record that has only tag ids the `pancake_tags_obj` that a webhook would have. `names`
 * maps ids to names. Returns whether it knew them all; one that it does not has a null `text`.
 */
bool pancake_record_name_tags(struct arena *arena, json_t *fields, const json_t *names);

/* Whether it has tag ids, and no names for them. */
bool pancake_record_lacks_tag_names(const json_t *fields);
