#include <stdlib.h>

#include "cli/commands.h"
#include "cli/doctor/exam.h"
#include "common/settings.h"

/* A check whose store is away is passed over: the store's own check has reported that. */
static void run_check(struct exam *exam, const struct check *check)
{
    const bool can_run[] = {
        [ON_NOTHING] = true,
        [ON_POSTGRES] = exam->has_postgres,
        [ON_SCHEMA] = exam->has_schema,
        [ON_REDIS] = exam->has_redis,
        [ON_EACH_MASTER] = false,
    };
    exam->check = check->name;
    if (can_run[check->need])
        check->run(exam);
    for (size_t i = 0; check->need == ON_EACH_MASTER && i < exam->master_count; i++) {
        exam->master = &exam->masters[i];
        check->run(exam);
    }
    exam->master = NULL;
}

static size_t count_findings(const json_t *findings, const char *status)
{
    size_t count = 0;
    for (size_t i = 0; i < json_array_size(findings); i++)
        count += text_equal(json_get_text(json_array_get(findings, i), "status"), status);
    return count;
}

static void print_findings(const json_t *findings)
{
    for (size_t i = 0; i < json_array_size(findings); i++) {
        const json_t *finding = json_array_get(findings, i);
        printf("%-8s %-21s %s\n", json_get_text(finding, "status"), json_get_text(finding, "check"),
               json_get_text(finding, "message"));
        if (json_get_text(finding, "remedy"))
            printf("%30s %s\n", "to mend:", json_get_text(finding, "remedy"));
    }
    size_t problems = count_findings(findings, "problem");
    size_t warnings = count_findings(findings, "warning");
    printf("\n%zu problem%s, %zu warning%s.\n", problems, problems == 1 ? "" : "s", warnings,
           warnings == 1 ? "" : "s");
}

static int run(struct invocation *call)
{
    static const struct check *const lists[] = {postgres_checks, redis_checks, fleet_checks};
    struct exam exam = {
        .arena = call->arena,
        .pool = db_pool_new(settings.database_url, 1),
        .redis = redis_new(&settings.redis),
        .findings = json_keep(call->arena, json_array()),
    };
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        for (const struct check *check = lists[i]; check->name; check++)
            run_check(&exam, check);
    db_pool_free(exam.pool);
    redis_free(exam.redis);

    bool healthy = count_findings(exam.findings, "problem") == 0;
    json_t *report =
        json_keep(call->arena, json_pack("{sbsO}", "ok", healthy, "findings", exam.findings));
    if (command_option(call, "json"))
        puts(json_text(call->arena, report));
    else
        print_findings(exam.findings);
    return healthy ? EXIT_SUCCESS : EXIT_FAILURE;
}

const struct command doctor_command = {
    .name = "doctor",
    .summary = "Look for what would lose data or stall, and say how to mend it",
    .details = "Run it with the settings that the roles have. It changes nothing.\n"
               "It exits with 1 if it finds a problem; warnings alone leave that at 0.",
    .options = {{"json", NULL, "Print JSON, for scripts"}},
    .needs = NEEDS_POSTGRES | NEEDS_REDIS,
    .run = run,
};
