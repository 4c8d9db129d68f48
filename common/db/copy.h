/* Streaming data into a COPY ... FROM STDIN. Private to common/db. */
#pragma once

#include "common/db/db.h"

/* Waits for all that was sent before. If this succeeds, nothing else may be sent until the end. */
MUST_CHECK bool db_copy_begin(struct db_transaction *transaction, const char *sql);
void db_copy_write(struct db_transaction *transaction, struct bytes data);
void db_copy_end(struct db_transaction *transaction);
