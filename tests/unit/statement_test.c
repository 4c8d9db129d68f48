#include "common/db/statement.h"
#include "tests/support/test.h"

static struct db_statement statement;
static struct error error;

static bool bind_sql(const char *sql)
{
    return db_statement_bind(&statement, test_arena, sql,
                             DB_ARGUMENTS({"id", "7"}, {"idle", NULL}, {"unused", "x"}), &error);
}

TEST(names_are_numbered_in_order_of_first_use)
{
    REQUIRE(bind_sql("SELECT :idle, :id::int + :id"));
    CHECK_TEXT(statement.sql, "SELECT $1, $2::int + $2");
    CHECK_INTEGER(statement.count, 2);
    CHECK_TEXT(statement.values[0], NULL);
    CHECK_TEXT(statement.values[1], "7");
}

TEST(quotations_and_comments_are_left_alone)
{
    const char *sql = "-- it's :a\nSELECT ':b''s :c' AS \":d\", x::text";
    REQUIRE(bind_sql(sql));
    CHECK_TEXT(statement.sql, sql);
    CHECK_INTEGER(statement.count, 0);
}

TEST(a_name_without_an_argument_is_an_error)
{
    CHECK(!bind_sql("SELECT :i"));
    CHECK_TEXT(error.message, "bug: cannot bind :i");
}
