/* Checks of the Postgres server and the schema. */
#include <inttypes.h>

#include "cli/doctor/exam.h"
#include "cli/doctor/postgres.sql.h"
#include "common/db/schema.h"
#include "common/settings.h"

enum {
    OLDEST_VERSION = 150000,
    FEWEST_SPARE_CONNECTIONS = 10,
};

static void check_reachable(struct exam *exam)
{
    struct error error;
    struct db_transaction *transaction =
        db_begin_within(exam->pool, exam->arena, settings.store_timeout_ms);
    exam->postgres = db_row(db_send(transaction, sql_describe_postgres, NULL), 0);
    exam->has_postgres = db_commit(transaction, &error);
    exam_report(exam, exam->has_postgres ? FINE : PROBLEM,
                "Start Postgres, or correct DATABASE_URL. Its other checks were passed over.", "%s",
                exam->has_postgres ? "answers" : error.message);
}

static void check_version(struct exam *exam)
{
    exam_report(
        exam, db_integer(exam->postgres, "version_number") < OLDEST_VERSION ? PROBLEM : FINE,
        "Upgrade to Postgres 15 or later.", "Postgres %s", db_text(exam->postgres, "version"));
}

static void check_fsync(struct exam *exam)
{
    bool on = text_equal(db_text(exam->postgres, "fsync"), "on");
    exam_report(exam, on ? FINE : PROBLEM, "ALTER SYSTEM SET fsync = on; SELECT pg_reload_conf();",
                on ? "fsync is on" : "fsync is off, so a power cut can corrupt the database");
}

static void check_commit(struct exam *exam)
{
    const char *level = db_text(exam->postgres, "synchronous_commit");
    bool off = text_equal(level, "off");
    exam_report(exam, off ? PROBLEM : FINE,
                "Set synchronous_commit = on, for the server or with ALTER ROLE or ALTER DATABASE.",
                "synchronous_commit is %s%s", level,
                off ? ", so a crash loses rows whose jobs have already left Redis" : "");
}

static void check_standbys(struct exam *exam)
{
    struct db_row row;
    if (!exam_query(exam, sql_count_standbys, &row))
        return;
    const char *level = db_text(exam->postgres, "synchronous_commit");
    bool waits = db_boolean(exam->postgres, "names_standbys") && !text_equal(level, "off") &&
                 !text_equal(level, "local");
    int64_t count = db_integer(row, "standbys");
    if (waits && count == 0)
        exam_report(exam, PROBLEM, "Start a standby, or clear synchronous_standby_names.",
                    "commits wait for a standby, and none is connected");
    else if (!waits && count > 0)
        exam_report(exam, WARNING, "Set synchronous_standby_names, with synchronous_commit = on.",
                    "commits wait for no standby, so promoting one loses the latest rows");
    else
        exam_report(exam, FINE, NULL, "%" PRId64 " connected", count);
}

static void check_encoding(struct exam *exam)
{
    const char *encoding = db_text(exam->postgres, "encoding");
    bool unicode = text_equal(encoding, "UTF8");
    exam_report(exam, unicode ? FINE : PROBLEM,
                "Use a database made with ENCODING 'UTF8' TEMPLATE template0.",
                "the database's encoding is %s%s", encoding,
                unicode ? "" : ", so jobs with text from outside it fail");
}

static void check_connections(struct exam *exam)
{
    struct db_row limit;
    if (!exam_query(exam, sql_find_tightest_connection_limit, &limit))
        return;
    int64_t most = db_integer(limit, "most"), used = db_integer(limit, "used");
    exam_report(exam, most - used < FEWEST_SPARE_CONNECTIONS ? WARNING : FINE,
                "Raise that limit, or put PgBouncer in front, before you add processes.",
                "%" PRId64 " in use, of the %" PRId64 " that %s allows", used, most,
                db_text(limit, "name"));
}

static void check_schema(struct exam *exam)
{
    struct error error;
    struct db_transaction *transaction = db_begin(exam->pool, exam->arena);
    struct schema schema = schema_read(transaction);
    if (!db_commit(transaction, &error)) {
        exam_report(exam, PROBLEM, "Connect as the role that ran `hookfleet migrate`.", "%s",
                    error.message);
        return;
    }
    exam->has_schema = !schema.complaint;
    if (schema.fit == SCHEMA_SAME)
        exam_report(exam, FINE, NULL, "at version %d", schema.version);
    else if (schema.fit == SCHEMA_UNUSABLE)
        exam_report(exam, PROBLEM, "No role of this program will start on it.", "%s",
                    schema.complaint);
    else
        exam_report(exam, exam->has_schema ? WARNING : PROBLEM,
                    exam->has_schema ? "Upgrade hookfleet on this host."
                                     : "Run `hookfleet migrate`.",
                    "the schema is at version %d, and this program's is %d", schema.version,
                    schema_latest_version);
}

static void check_row_security(struct exam *exam)
{
    struct error error;
    struct db_transaction *transaction = db_begin(exam->pool, exam->arena);
    db_send(transaction, sql_become_api_role, NULL);
    struct db_row unguarded = db_row(db_send(transaction, sql_find_unguarded_tables, NULL), 0);
    if (!db_commit(transaction, &error))
        exam_report(exam, PROBLEM,
                    "Have a DBA run: GRANT hookfleet_api TO the user in DATABASE_URL.",
                    "the API cannot take the role hookfleet_api: %s", error.message);
    else if (db_text(unguarded, "names"))
        exam_report(exam, PROBLEM,
                    "ALTER ROLE hookfleet_api NOSUPERUSER NOBYPASSRLS, let it own no table, and "
                    "ENABLE ROW LEVEL SECURITY on each.",
                    "hookfleet_api sees every tenant's rows in %s", db_text(unguarded, "names"));
    else
        exam_report(exam, FINE, NULL, "binds the role hookfleet_api");
}

const struct check postgres_checks[] = {
    {"postgres", ON_NOTHING, check_reachable},
    {"postgres-version", ON_POSTGRES, check_version},
    {"postgres-fsync", ON_POSTGRES, check_fsync},
    {"postgres-commit", ON_POSTGRES, check_commit},
    {"postgres-standbys", ON_POSTGRES, check_standbys},
    {"postgres-encoding", ON_POSTGRES, check_encoding},
    {"postgres-connections", ON_POSTGRES, check_connections},
    {"schema", ON_POSTGRES, check_schema},
    {"row-security", ON_SCHEMA, check_row_security},
    {0},
};
