/* Reading what the pure rules work on. Nothing here writes or locks, so a preview uses it too. */
#pragma once

#include "common/db/db.h"
#include "common/records/transform.h"

/* `tenant_id` is NULL in the API, for the caller's. */
struct record_types record_types_load(struct db_transaction *transaction, const char *tenant_id);

/* A type's own fields and those that it inherits, from hookfleet.record_type_fields(). */
struct fields fields_parse(struct arena *arena, const char *json);

/* False if there is no such change. */
MUST_CHECK bool change_load(struct db_transaction *transaction, struct uuid id,
                            struct change *change);

/* change_transform(), and then a look at the stored values of each field that changes its type. */
struct change_outcome change_plan(struct db_transaction *transaction, const struct change *change);
