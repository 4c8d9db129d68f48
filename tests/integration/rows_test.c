/* Inserting rows, by one statement when they are few and by COPY when they are many. */
#include "common/db/rows.h"
#include "common/settings.h"
#include "tests/support/test.h"

static const size_t counts[] = {1, 47, 48, 5000};
static struct error error;

static void free_pool(void *pool)
{
    db_pool_free(pool);
}

/* A pool of one, so that each transaction gets the connection as the last one left it. */
static struct db_pool *open_pool(void)
{
    REQUIRE(settings_load(NEEDS_POSTGRES, &error));
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    arena_defer(test_arena, free_pool, pool);
    return pool;
}

static struct db_transaction *begin(struct db_pool *pool)
{
    struct db_transaction *transaction = db_begin(pool, test_arena);
    db_script(transaction, "CREATE TEMPORARY TABLE sample (number int UNIQUE, big bigint, "
                           "words text, document jsonb, raw bytea, id uuid, flag boolean, "
                           "instant timestamptz) ON COMMIT DROP");
    return transaction;
}

/* Numbered from 0, and again from `period`. Odd rows have NULL wherever they can. */
static struct db_rows *samples(size_t count, size_t period)
{
    struct db_rows *rows = db_rows_new(test_arena);
    for (size_t i = 0; i < count; i++) {
        bool is_even = i % 2 == 0;
        db_put_int(rows, "number", (int32_t)(i % period));
        db_put_integer(rows, "big", -(int64_t)i);
        db_put_text(rows, "words", is_even ? "chào\t\\.\n" : NULL);
        db_put_json(rows, "document", is_even ? "{\"a\":[1]}" : NULL);
        db_put_bytes(rows, "raw", is_even ? (struct bytes){"\0\xff", 2} : (struct bytes){0});
        db_put_uuid(rows, "id", is_even ? (struct uuid){{0xab}} : (struct uuid){0});
        db_put_boolean(rows, "flag", is_even);
        db_put_time(rows, "instant", is_even ? 1000000 : 0);
    }
    return rows;
}

TEST(rows_of_every_type_arrive_whole_however_many_they_are)
{
    struct db_pool *pool = open_pool();
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        struct db_transaction *transaction = begin(pool);
        db_insert_rows(transaction, "sample", samples(counts[i], SIZE_MAX));
        const struct db_result *right = db_send(
            transaction,
            "SELECT FROM sample WHERE big = -number AND CASE WHEN flag THEN number % 2 = 0 "
            "AND words = E'chào\\t\\\\.\\n' AND document = '{\"a\": [1]}' AND raw = '\\x00ff' "
            "AND id = 'ab000000-0000-0000-0000-000000000000' AND instant = to_timestamp(1) "
            "ELSE number % 2 = 1 AND (words, document, raw, id, instant) IS NULL END",
            NULL);
        CHECK(db_commit(transaction, &error));
        CHECK_INTEGER(right->row_count, counts[i]);
    }
}

TEST(a_refused_row_or_table_fails_the_transaction_and_spares_the_connection)
{
    struct db_pool *pool = open_pool();
    const char *first_session = NULL;
    for (size_t i = 1; i < COUNT_OF(counts); i++) {
        for (int is_missing = 0; is_missing < 2; is_missing++) {
            struct db_transaction *transaction = begin(pool);
            const char *session = db_text(
                db_row(db_query(transaction, "SELECT pg_backend_pid() pid", NULL), 0), "pid");
            first_session = first_session ? first_session : session;
            CHECK_TEXT(session, first_session);

            db_insert_rows(transaction, is_missing ? "absent" : "sample", samples(counts[i], 7));
            CHECK(!db_commit(transaction, &error));
            CHECK_TEXT(transaction->sqlstate, is_missing ? "42P01" : "23505");
        }
    }
}

TEST(a_connection_that_ends_during_a_copy_is_an_outage)
{
    struct db_transaction *transaction = begin(open_pool());
    db_script(transaction,
              "CREATE FUNCTION pg_temp.quit() RETURNS trigger LANGUAGE plpgsql AS "
              "'BEGIN PERFORM pg_terminate_backend(pg_backend_pid()); RETURN NEW; END';"
              "CREATE TRIGGER quit BEFORE INSERT ON sample FOR EACH ROW "
              "EXECUTE FUNCTION pg_temp.quit()");
    REQUIRE(!db_failed(transaction));
    db_insert_rows(transaction, "sample", samples(100000, SIZE_MAX));
    CHECK(!db_commit(transaction, &error) && error_is_outage(&error));
}
