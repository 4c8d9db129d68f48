/* The last phase of executing a change. */
#pragma once

#include "common/db/db.h"
#include "common/records/transform.h"

/*
 * Sends the snapshots, stamps, schemas and entities, then the change's status with its audit entry
 * and topic. An outcome that is a failure has none of the first four.
 */
void change_persist(struct db_transaction *transaction, const struct change *change,
                    const struct change_outcome *outcome, bool merges);
