/* What a Pancake webhook says, in whichever of its forms it comes. */
#pragma once

#include "common/base/arena.h"
#include "common/base/error.h"

/* Sizes are in bytes. A longer record id is refused; everything else is cut. */
enum {
    LEAD_RECORD_ID_SIZE = 512,
    LEAD_FIELD_SIZE = 256,
    LEAD_TEXT_SIZE = 1000, /* of the phone field, the address and the note */
    LEAD_MOST_SOURCES = 100,
    LEAD_MOST_TAGS = 200,
};

/* Texts, none of them empty or repeated. */
struct text_list {
    const char **items;
    size_t count;
};

bool text_list_has(struct text_list list, const char *text);

/* Text is trimmed, and NULL where the field is absent, null or empty. */
struct lead_payload {
    const char *record_id;
    bool is_ignored; /* an account, a contact or a deletion, which is read no further */
    bool is_test;
    int64_t modified_us;       /* 0 if absent. Read as UTC if it has no offset */
    const char *modified_text; /* to read it again in another zone; NULL if it was a number */
    const char *name, *raw_phone, *email, *address, *note;
    struct text_list sources, tags;
    bool has_tags; /* whether `tags` are all of them, as against some or none being named */
};

/* On failure `payload` still has the record's id, if that could be read. */
MUST_CHECK bool lead_payload_parse(struct arena *arena, struct bytes body,
                                   struct lead_payload *payload, struct error *error);
