/* One run of `hookfleet import`, and what its kinds share. */
#pragma once

#include "cli/command.h"
#include "cli/import/sheet.h"
#include "common/db/db.h"

struct import {
    struct invocation *call;
    struct arena *arena;
    struct db_pool *pool;
    const char *tenant_id, *tenant, *time_zone, *phone_region;
    const char *operand; /* the file, or the import to undo */
    bool is_dry_run;

    /* Once the file is open. */
    struct text_file *file;
    struct sheet *sheet;
    size_t row_count, rejected_count;
    int64_t progress_drawn_ms; /* 0 while there is no bar */

    struct error error;
};

/* Each returns false if it has set the import's error. */
bool import_accounts(struct import *import);
bool import_assignments(struct import *import);
bool import_list(struct import *import);
bool import_undo(struct import *import);

MUST_CHECK bool import_find_tenant(struct import *import);
MUST_CHECK bool import_open(struct import *import, const struct sheet_column *columns);

/* The next row that can be read; others are rejected on the way. NULL at the end of the file. */
const struct sheet_row *import_read(struct import *import);

/* Ends the progress bar. False if the file, or anything else, has failed. */
MUST_CHECK bool import_finish_reading(struct import *import);

/* Reports something about a row, without rejecting it. */
void import_warn(struct import *import, size_t line, const char *cause);

/* Reports a row with its line and cause. As an expression, it is false. */
#define import_reject(...) (import_report_rejection(__VA_ARGS__), false)
PRINTF_LIKE(3)
void import_report_rejection(struct import *import, size_t line, const char *format, ...);

/* Sends an entry to the tenant's audit log. `details` is JSON. */
void import_audit(const struct import *import, struct db_transaction *transaction,
                  const char *action, const char *object_id, const char *details);

/* The file's name without its folder, as text that can be stored. */
const char *import_file_name(const struct import *import);
