/* The middle phase of executing a change: what it would do, worked out with no server. */
#pragma once

#include "common/records/schema.h"

enum operation_kind {
    OPERATION_ADD,
    OPERATION_SET,
    OPERATION_REMOVE,
    OPERATION_RENAME,
    OPERATION_KIND_COUNT,
};

/* Each kind as an opType spells it, then NULL. */
extern const char *const operation_names[OPERATION_KIND_COUNT + 1];

struct operation {
    struct uuid id;
    enum operation_kind kind;
    const char *target; /* a record type's key */
    const char *field;
    const json_t *definition; /* to add or set */
    const char *new_name;     /* to rename */
};

struct change {
    struct uuid id, tenant_id, project_id;
    const char *status;
    bool is_ordered; /* someone has asked to execute it since its last edit */
    struct record_types types;

    const char **targets;
    size_t target_count;
    struct operation *operations; /* those that have yet to run, in order */
    size_t operation_count;
};

/* A field whose stored values may no longer fit. */
struct retyping {
    const struct field *field; /* as it will be */
    const char *stored_name;
    const struct operation *cause;
    struct retyping *next;
};

/* What becomes of one record type that is a target, or derived from one. */
struct revision {
    const struct record_type *before, *after;
    bool is_target;    /* of an operation or a base's rename, so its own fields are written */
    bool needs_refill; /* from its sources, as more than names have changed */
    json_t *moves;     /* for its entities: each attribute that moves, and its new name or null */
    struct retyping *retypings;
    struct revision *next;
};

struct change_outcome {
    struct revision *revisions;

    const char *failure;             /* names the operation and the reason; NULL if there is none */
    const struct operation *culprit; /* NULL if a target alone is at fault */
};

/* Applies all the operations or none, to a copy: `change` is left as it is. */
struct change_outcome change_transform(struct arena *arena, const struct change *change);

struct change_outcome change_failure(struct arena *arena, const struct operation *culprit,
                                     const char *reason);
