#include "cli/doctor/exam.h"

#include <stdarg.h>

void exam_report(struct exam *exam, enum severity severity, const char *remedy, const char *format,
                 ...)
{
    static const char *const statuses[] = {
        [FINE] = "ok", [WARNING] = "warning", [PROBLEM] = "problem"};
    char text[KIB];
    va_list values;
    va_start(values, format);
    vsnprintf(text, sizeof text, format, values);
    va_end(values);

    struct error line; /* for its one line of valid UTF-8 */
    bool among_many = exam->master && exam->master_count > 1;
    error_set(&line, ERROR_NONE, "%s%s%s", among_many ? exam->master->name : "",
              among_many ? ": " : "", text);
    json_array_append_new(exam->findings, json_pack("{ssssssss?}", "check", exam->check, "status",
                                                    statuses[severity], "message", line.message,
                                                    "remedy", severity == FINE ? NULL : remedy));
}

void exam_blind(struct exam *exam, const struct error *error)
{
    exam_report(exam, WARNING, "Check this by hand, or allow what was refused and run this again.",
                "could not see: %s", error->message);
}

bool exam_query(struct exam *exam, const char *sql, struct db_row *row)
{
    struct error error;
    struct db_transaction *transaction = db_begin(exam->pool, exam->arena);
    *row = db_row(db_send(transaction, sql, NULL), 0);
    if (db_commit(transaction, &error))
        return true;
    exam_blind(exam, &error);
    return false;
}

redisReply *exam_ask(struct exam *exam, const struct master *master, const char *const *words,
                     struct error *error)
{
    struct redis_command *command = redis_command(exam->arena, NULL, words);
    command->node = master->endpoint;
    return redis_run(exam->redis, command, error);
}
