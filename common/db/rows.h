/*
 * Many rows as one array for each column, for a statement that unnests them:
 *
 *     INSERT INTO t (id, name) SELECT * FROM unnest(:id, :name)
 *
 * The arrays travel in binary and carry their types, so the SQL needs no casts.
 */
#pragma once

#include "common/db/db.h"

struct db_rows;

struct db_rows *db_rows_new(struct arena *arena);

/* Each adds the next value to a column. Every row must give every column a value. */
void db_put_text(struct db_rows *rows, const char *column, const char *text);    /* NULL is NULL */
void db_put_json(struct db_rows *rows, const char *column, const char *json);    /* as jsonb */
void db_put_bytes(struct db_rows *rows, const char *column, struct bytes bytes); /* NULL data too */
void db_put_uuid(struct db_rows *rows, const char *column, struct uuid id);      /* nil is NULL */
void db_put_integer(struct db_rows *rows, const char *column, int64_t value);    /* as bigint */
void db_put_int(struct db_rows *rows, const char *column, int32_t value);
void db_put_boolean(struct db_rows *rows, const char *column, bool value);
void db_put_time(struct db_rows *rows, const char *column, int64_t instant_us); /* 0 is NULL */

size_t db_rows_count(const struct db_rows *rows);

/* db_send() with the columns as arguments, and `more` if any. With no rows it sends nothing. */
struct db_result *db_send_rows(struct db_transaction *transaction, const char *sql,
                               struct db_rows *rows, const struct db_argument *more);

/*
 * Inserts the rows, in order, into the table's columns of the same names and exactly the same
 * types. Many go by COPY, which row security refuses, so this is only for the tables' owner.
 */
void db_insert_rows(struct db_transaction *transaction, const char *table, struct db_rows *rows);
