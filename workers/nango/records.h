/* From a page of Nango's records to what becomes of their entities. It touches no server. */
#pragma once

#include "common/records/schema.h"

/* The net effect of all the records in a page that have one id. */
struct record_effect {
    const char *external_id; /* empty for those that have no usable id */
    json_t *attributes;      /* to be stored, or NULL */
    bool deletes;
    const char *misfit; /* why the last of them was rejected; the one before may still be stored */
};

struct record_effects {
    struct record_effect *items;
    size_t count;
    size_t accepted, rejected; /* records, with repeats and without those that Nango has pruned */
};

struct record_effects records_decide(struct arena *arena, struct fields fields,
                                     const json_t *records);
