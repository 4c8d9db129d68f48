#include "common/db/rows.h"

#include <assert.h>
#include <endian.h>

#include "common/base/buffer.h"
#include "common/db/copy.h"
#include "common/db/statement.h"

#define POSTGRES_EPOCH_US INT64_C(946684800000000) /* 2000-01-01 */

enum {
    /* From either, COPY saves Postgres more than its two round trips cost. */
    ROWS_WORTH_COPYING = 48,
    BYTES_WORTH_COPYING = 128 * KIB,

    COPY_CHUNK_SIZE = 32 * KIB,
};

struct type {
    uint32_t element_oid, array_oid;
};

static const struct type boolean_type = {16, 1000}, bytea_type = {17, 1001},
                         bigint_type = {20, 1016}, int_type = {23, 1007}, text_type = {25, 1009},
                         timestamptz_type = {1184, 1185}, uuid_type = {2950, 2951},
                         jsonb_type = {3802, 3807};

/* What precedes the elements of a binary array. All of it is big-endian. */
struct array_header {
    uint32_t dimensions, has_nulls, element_oid, length, lower_bound;
};

struct column {
    const char *name;
    struct type type;
    size_t count;
    struct buffer *array;
};

struct db_rows {
    struct arena *arena;
    struct column columns[DB_MOST_PARAMETERS];
    size_t column_count;
    size_t expected; /* columns are filled in the same order each time, which spares a search */
};

struct db_rows *db_rows_new(struct arena *arena)
{
    struct db_rows *rows = ARENA_NEW(arena, struct db_rows);
    rows->arena = arena;
    return rows;
}

static struct column *find_column(struct db_rows *rows, const char *name, struct type type)
{
    for (size_t tried = 0; tried < rows->column_count; tried++) {
        struct column *column = &rows->columns[rows->expected++ % rows->column_count];
        if (strcmp(column->name, name) == 0)
            return column;
    }
    assert(rows->column_count < DB_MOST_PARAMETERS);
    struct column *column = &rows->columns[rows->column_count++];
    *column = (struct column){.name = name, .type = type, .array = buffer_new(rows->arena)};
    buffer_add(column->array, &(struct array_header){0}, sizeof(struct array_header));
    return column;
}

/* Begins an element of `size` bytes, or adds a NULL. Returns where its bytes go. */
static struct buffer *begin_element(struct db_rows *rows, const char *name, struct type type,
                                    bool is_null, size_t size)
{
    struct column *column = find_column(rows, name, type);
    uint32_t length = htobe32(is_null ? UINT32_MAX : (uint32_t)size);
    buffer_add(column->array, &length, sizeof length);
    column->count++;
    return column->array;
}

static void put(struct db_rows *rows, const char *name, struct type type, const void *data,
                size_t size)
{
    buffer_add(begin_element(rows, name, type, !data, size), data, data ? size : 0);
}

void db_put_text(struct db_rows *rows, const char *column, const char *text)
{
    put(rows, column, text_type, text, text ? strlen(text) : 0);
}

void db_put_json(struct db_rows *rows, const char *column, const char *json)
{
    static const char version = 1;
    struct buffer *array =
        begin_element(rows, column, jsonb_type, !json, json ? sizeof version + strlen(json) : 0);
    if (json) {
        buffer_add(array, &version, sizeof version);
        buffer_add_text(array, json);
    }
}

void db_put_bytes(struct db_rows *rows, const char *column, struct bytes bytes)
{
    put(rows, column, bytea_type, bytes.data, bytes.size);
}

void db_put_uuid(struct db_rows *rows, const char *column, struct uuid id)
{
    put(rows, column, uuid_type, uuid_is_nil(id) ? NULL : &id, sizeof id);
}

void db_put_integer(struct db_rows *rows, const char *column, int64_t value)
{
    uint64_t big_endian = htobe64((uint64_t)value);
    put(rows, column, bigint_type, &big_endian, sizeof big_endian);
}

void db_put_int(struct db_rows *rows, const char *column, int32_t value)
{
    uint32_t big_endian = htobe32((uint32_t)value);
    put(rows, column, int_type, &big_endian, sizeof big_endian);
}

void db_put_boolean(struct db_rows *rows, const char *column, bool value)
{
    put(rows, column, boolean_type, &(uint8_t){value}, 1);
}

void db_put_time(struct db_rows *rows, const char *column, int64_t instant_us)
{
    uint64_t big_endian = htobe64((uint64_t)(instant_us - POSTGRES_EPOCH_US));
    put(rows, column, timestamptz_type, instant_us ? &big_endian : NULL, sizeof big_endian);
}

size_t db_rows_count(const struct db_rows *rows)
{
    return rows->columns[0].count;
}

static struct db_argument as_argument(const struct column *column)
{
    struct array_header header = {
        .dimensions = htobe32(1),
        .has_nulls = htobe32(1),
        .element_oid = htobe32(column->type.element_oid),
        .length = htobe32((uint32_t)column->count),
        .lower_bound = htobe32(1),
    };
    memcpy(column->array->data, &header, sizeof header);
    return (struct db_argument){.name = column->name,
                                .value = column->array->data,
                                .binary_size = (int)column->array->size,
                                .binary_type = column->type.array_oid};
}

struct db_result *db_send_rows(struct db_transaction *transaction, const char *sql,
                               struct db_rows *rows, const struct db_argument *more)
{
    if (db_rows_count(rows) == 0)
        return ARENA_NEW(transaction->arena, struct db_result);

    struct db_argument arguments[DB_MOST_PARAMETERS + 1] = {0};
    size_t count = 0;
    for (; count < rows->column_count; count++) {
        assert(rows->columns[count].count == db_rows_count(rows));
        arguments[count] = as_argument(&rows->columns[count]);
    }
    while (more && more->name && count < DB_MOST_PARAMETERS)
        arguments[count++] = *more++;
    return db_send(transaction, sql, arguments);
}

/* The columns' names, each between `before` and `after`, with commas. */
static const char *list_columns(const struct db_rows *rows, const char *before, const char *after)
{
    struct buffer *list = buffer_new(rows->arena);
    for (size_t i = 0; i < rows->column_count; i++)
        buffer_format(list, "%s%s%s%s", i ? ", " : "", before, rows->columns[i].name, after);
    return buffer_text(list);
}

/* An array's element, with the length before it, is also a field of a binary COPY. */
static struct bytes next_element(const char **at)
{
    uint32_t length;
    memcpy(&length, *at, sizeof length);
    struct bytes element = {*at, sizeof length + (length == UINT32_MAX ? 0 : be32toh(length))};
    *at += element.size;
    return element;
}

static void copy_rows(struct db_transaction *transaction, const struct db_rows *rows)
{
    static const char header[19] = "PGCOPY\n\377\r\n"; /* then no flags and no extension */
    const uint16_t field_count = htobe16((uint16_t)rows->column_count), trailer = UINT16_MAX;
    const char *cursors[DB_MOST_PARAMETERS];
    for (size_t i = 0; i < rows->column_count; i++) {
        assert(rows->columns[i].count == db_rows_count(rows));
        cursors[i] = rows->columns[i].array->data + sizeof(struct array_header);
    }

    struct buffer chunk = {0};
    buffer_add(&chunk, header, sizeof header);
    for (size_t row = 0; row < db_rows_count(rows); row++) {
        buffer_add(&chunk, &field_count, sizeof field_count);
        for (size_t i = 0; i < rows->column_count; i++) {
            struct bytes element = next_element(&cursors[i]);
            buffer_add(&chunk, element.data, element.size);
        }
        if (chunk.size >= COPY_CHUNK_SIZE) {
            db_copy_write(transaction, buffer_bytes(&chunk));
            chunk.size = 0;
        }
    }
    buffer_add(&chunk, &trailer, sizeof trailer);
    db_copy_write(transaction, buffer_bytes(&chunk));
    buffer_free(&chunk);
}

static bool is_worth_copying(const struct db_rows *rows)
{
    size_t size = 0;
    for (size_t i = 0; i < rows->column_count; i++)
        size += rows->columns[i].array->size;
    return db_rows_count(rows) >= ROWS_WORTH_COPYING || size >= BYTES_WORTH_COPYING;
}

void db_insert_rows(struct db_transaction *transaction, const char *table, struct db_rows *rows)
{
    struct arena *arena = rows->arena;
    if (db_rows_count(rows) == 0)
        return;
    const char *target = arena_format(arena, "%s (%s)", table, list_columns(rows, "", ""));
    if (!is_worth_copying(rows)) {
        const char *values = list_columns(rows, "unnest(:", ")");
        db_send_rows(transaction, arena_format(arena, "INSERT INTO %s SELECT %s", target, values),
                     rows, NULL);
    } else if (db_copy_begin(transaction,
                             arena_format(arena, "COPY %s FROM STDIN (FORMAT binary)", target))) {
        copy_rows(transaction, rows);
        db_copy_end(transaction);
    }
}
