#include "cli/secrets/survey.h"

#include "cli/secrets/survey.sql.h"
#include "common/base/secret.h"
#include "common/db/rows.h"

/*
 * Every column that holds secrets: as text, or as a JSON object or an array of them. Its table has
 * a uuid `id`. A column that is missing here is lost when the key is rotated.
 */
static const struct secret_column {
    const char *table, *name;
} columns[] = {
    {.table = "connections", .name = "secrets"},
    {.table = "endpoints", .name = "secret"},
    {.table = "endpoints", .name = "old_secret"},
};

#define MOST_TRIES_WHEN_BUSY 10

/* Counts the secrets in `value`, and seals anew, in place, those under the old key. */
static void visit(struct arena *arena, struct secret_survey *survey, json_t *value,
                  const char *place)
{
    const char *name, *sealed = json_string_value(value), *plain;
    size_t index;
    json_t *member;
    json_object_foreach (value, name, member)
        visit(arena, survey, member, arena_format(arena, "%s.%s", place, name));
    json_array_foreach (value, index, member)
        visit(arena, survey, member, arena_format(arena, "%s[%zu]", place, index));
    if (!sealed)
        return;

    if (secret_is_current(arena, sealed)) {
        survey->current++;
    } else if ((plain = secret_open(arena, sealed))) {
        survey->old++;
        json_string_set(value, secret_seal(arena, plain));
    } else {
        json_array_append_new(survey->unreadable, json_string(place));
    }
}

/* Surveys the rows after `last`, and moves that on: to nil once there are no more. */
static bool survey_batch(struct db_transaction *transaction, const struct secret_column *column,
                         struct uuid *last, struct secret_survey *survey, struct error *error)
{
    struct arena *arena = transaction->arena;
    struct secret_survey batch = {.unreadable = json_keep(arena, json_array())};

    /* The API takes the same lock before it edits a row, so neither undoes the other's work. */
    const char *read = arena_format(arena, sql_read_secrets, column->table, column->name);
    if (survey->reseals)
        read = arena_format(arena, "%s FOR NO KEY UPDATE", read);
    struct db_result *found =
        db_query(transaction, read, DB_ARGUMENTS({"after", uuid_text(*last).text}));

    struct db_rows *resealed = db_rows_new(arena);
    for (size_t i = 0; i < found->row_count && !db_failed(transaction); i++) {
        struct db_row row = db_row(found, i);
        json_t *value = json_parse(arena, bytes_of(db_text(row, "sealed")), &transaction->error);
        size_t old_before = batch.old;
        visit(arena, &batch, value,
              arena_format(arena, "%s %s: %s", column->table, db_text(row, "id"), column->name));
        if (survey->reseals && batch.old > old_before) {
            db_put_uuid(resealed, "id", db_uuid(row, "id"));
            db_put_json(resealed, "sealed", json_text(arena, value));
        }
    }
    db_send_rows(transaction, arena_format(arena, sql_write_secrets, column->table, column->name),
                 resealed, NULL);
    if (!db_commit(transaction, error))
        return false;

    *last = db_uuid(db_row(found, MAX(found->row_count, 1) - 1), "id");
    survey->current += batch.current;
    survey->old += batch.old;
    json_array_extend(survey->unreadable, batch.unreadable);
    return true;
}

static bool survey_column(struct db_pool *pool, const struct secret_column *column,
                          struct secret_survey *survey, struct error *error)
{
    struct uuid last = {0};
    for (int tries = 1;; tries++) {
        struct arena arena = {0};
        bool done = survey_batch(db_begin(pool, &arena), column, &last, survey, error);
        arena_release(&arena);
        if (done && uuid_is_nil(last))
            return true;
        if (done)
            tries = 0;
        else if (error->kind != ERROR_BUSY || tries == MOST_TRIES_WHEN_BUSY)
            return false;
    }
}

bool secrets_survey(struct db_pool *pool, struct arena *arena, struct secret_survey *survey,
                    struct error *error)
{
    survey->unreadable = json_keep(arena, json_array());
    for (size_t i = 0; i < COUNT_OF(columns); i++)
        if (!survey_column(pool, &columns[i], survey, error))
            return false;
    return true;
}
