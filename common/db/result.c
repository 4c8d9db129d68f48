/* Reading the rows of a result. */
#include <libpq-fe.h>
#include <stdlib.h>

#include "common/base/crypto.h"
#include "common/base/log.h"
#include "common/db/db.h"

const char *db_text(struct db_row row, const char *column)
{
    if (row.index >= row.result->row_count)
        return NULL;
    const PGresult *rows = row.result->rows;
    for (int field = 0; field < PQnfields(rows); field++)
        if (strcmp(PQfname(rows, field), column) == 0)
            return PQgetisnull(rows, (int)row.index, field)
                       ? NULL
                       : PQgetvalue(rows, (int)row.index, field);
    log_error("bug: a statement returns no such column", "column", column);
    abort();
}

int64_t db_integer(struct db_row row, const char *column)
{
    const char *text = db_text(row, column);
    return text ? strtoll(text, NULL, 10) : 0;
}

bool db_boolean(struct db_row row, const char *column)
{
    return text_equal(db_text(row, column), "t");
}

struct uuid db_uuid(struct db_row row, const char *column)
{
    struct uuid id;
    return uuid_parse(db_text(row, column), &id) ? id : (struct uuid){0};
}

struct bytes db_bytes(struct arena *arena, struct db_row row, const char *column)
{
    const char *text = db_text(row, column);
    if (!text || !text_starts_with(text, "\\x"))
        return (struct bytes){0};
    size_t size = strlen(text + 2) / 2;
    char *data = arena_allocate(arena, size + 1);
    return hex_decode(text + 2, data, size) ? (struct bytes){data, size} : (struct bytes){0};
}
