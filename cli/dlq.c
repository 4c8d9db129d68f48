#include <inttypes.h>
#include <stdlib.h>
#include <strings.h>

#include "cli/commands.h"
#include "cli/table.h"
#include "common/base/utf8.h"
#include "common/jobs/dlq.h"
#include "common/settings.h"

enum {
    PAGE = 5000,
    USUAL_ROWS = 100,
    WIDEST_ERROR = 100,
};

static void add_row(struct table *table, struct arena *arena, const json_t *job)
{
    const char *error = json_get_text(job, "error");
    const char *start =
        utf8_clean(arena, (struct bytes){error, strcspn(error, "\r\n")}, WIDEST_ERROR);
    table_add(table, json_get_text(job, "id"), json_get_text(job, "queue"),
              json_get_text(job, "type"), json_get_text(job, "tenant"),
              arena_format(arena, "%.19sZ", json_get_text(job, "diedAt")),
              arena_format(arena, "%s%s", start, strlen(start) < strlen(error) ? "…" : ""));
}

static int list(struct invocation *call, struct dlq_action *action)
{
    bool as_json = command_option(call, "json");
    int64_t limit = as_json ? INT64_MAX : USUAL_ROWS, shown = 0;
    if (!command_integer(call, "limit", 1, INT32_MAX, &limit))
        return EXIT_USAGE;

    struct table *table =
        table_new(call->arena, TABLE_HEADINGS("ID", "QUEUE", "TYPE", "TENANT", "DIED", "ERROR"));
    const char *cursor = NULL;
    do {
        struct arena arena = {0};
        struct error error;
        json_t *jobs = dlq_list(action->redis, &arena, &action->filter,
                                (size_t)MIN(limit - shown, PAGE), &cursor, &error);
        for (size_t i = 0; i < json_array_size(jobs); i++, shown++)
            if (as_json)
                printf("%s%s", shown ? "," : "[", json_text(&arena, json_array_get(jobs, i)));
            else
                add_row(table, &arena, json_array_get(jobs, i));
        cursor = arena_text(call->arena, cursor);
        arena_release(&arena);
        if (!jobs)
            return command_failed(&error);
    } while (cursor && shown < limit);

    if (as_json)
        puts(shown ? "]" : "[]");
    else
        table_print(table, stdout);
    if (cursor && !command_option(call, "limit"))
        fprintf(stderr, "These are the newest %d; --limit shows more.\n", USUAL_ROWS);
    return EXIT_SUCCESS;
}

static int complain_of_absence(const char *id)
{
    fprintf(stderr, "hookfleet: there is no dead job %s\n", id);
    return EXIT_FAILURE;
}

/* A row for each line of each field. */
static void print_fields(struct arena *arena, json_t *job)
{
    struct table *table = table_new(arena, TABLE_HEADINGS("FIELD", "VALUE"));
    const char *name;
    json_t *value;
    json_object_foreach (job, name, value) {
        if (json_is_null(value))
            continue;
        char *lines = arena_text(arena, json_is_string(value) ? json_string_value(value)
                                                              : json_text(arena, value));
        for (const char *label = name; lines; label = "")
            table_add_row(table, (const char *[]){label, strsep(&lines, "\n")}, 2);
    }
    table_print(table, stdout);
}

static int show(struct invocation *call, struct dlq_action *action)
{
    struct error error;
    json_t *job;
    if (!dlq_show(action->redis, call->arena, &action->filter, &job, &error))
        return command_failed(&error);
    if (!job)
        return complain_of_absence(call->operands[1]);
    if (command_option(call, "json"))
        puts(json_text(call->arena, job));
    else
        print_fields(call->arena, job);
    return EXIT_SUCCESS;
}

/* So that a mistyped id stops the whole command, before it changes anything. */
static int check_ids(struct invocation *call, const struct dlq_action *action)
{
    size_t index;
    json_t *id;
    json_array_foreach (action->filter.ids, index, id) {
        struct dead_filter filter = action->filter;
        filter.ids = json_keep(call->arena, json_pack("[O]", id));
        struct error error;
        json_t *found =
            dlq_list(action->redis, call->arena, &filter, 1, &(const char *){NULL}, &error);
        if (json_array_size(found) == 0)
            return found ? complain_of_absence(json_string_value(id)) : command_failed(&error);
    }
    return EXIT_SUCCESS;
}

static const char *jobs_text(struct arena *arena, size_t count)
{
    return arena_format(arena, "%zu dead job%s", count, count == 1 ? "" : "s");
}

static int replay(struct invocation *call, struct dlq_action *action)
{
    struct error error;
    bool replayed = dlq_replay(action, call->arena, &error);
    if (command_option(call, "json"))
        printf("{\"replayedCount\":%zu,\"skippedCount\":%zu}\n", action->done, action->skipped);
    else
        printf("Replayed %s.\n", jobs_text(call->arena, action->done));
    if (action->skipped)
        fprintf(stderr, "Skipped %zu%s because %s.\n", action->skipped,
                action->skipped == 1 ? "" : ", the last", action->why_skipped);
    if (!replayed)
        return command_failed(&error);
    return action->filter.ids && action->skipped ? EXIT_FAILURE : EXIT_SUCCESS;
}

static bool is_confirmed(struct arena *arena, size_t count)
{
    char answer[16] = "";
    fprintf(stderr, "Delete %s for good? [y/N] ", jobs_text(arena, count));
    if (!fgets(answer, sizeof answer, stdin))
        fputc('\n', stderr);
    answer[strcspn(answer, " \r\n")] = '\0';
    return strcasecmp(answer, "y") == 0 || strcasecmp(answer, "yes") == 0;
}

static int purge(struct invocation *call, struct dlq_action *action)
{
    struct error error;
    if (!command_option(call, "yes")) {
        if (!dlq_count(action, call->arena, &error))
            return command_failed(&error);
        if (action->done > 0 && !is_confirmed(call->arena, action->done)) {
            fputs("hookfleet: nothing was purged; --yes skips the question\n", stderr);
            return EXIT_FAILURE;
        }
    }
    bool purged = dlq_purge(action, call->arena, &error);
    if (command_option(call, "json"))
        printf("{\"purgedCount\":%zu}\n", action->done);
    else
        printf("Purged %s.\n", jobs_text(call->arena, action->done));
    return purged ? EXIT_SUCCESS : command_failed(&error);
}

static const struct verb {
    const char *name;
    int (*run)(struct invocation *call, struct dlq_action *action);
    int least_ids, most_ids;
    const char *usage;
    bool writes;
} verbs[] = {
    {"list", list, .usage = "list takes no id"},
    {"show", show, .least_ids = 1, .most_ids = 1, .usage = "show takes one id"},
    {"replay", replay, .least_ids = 1, .most_ids = INT32_MAX, .usage = "replay takes ids, or --all",
     .writes = true},
    {"purge", purge, .most_ids = INT32_MAX, .usage = "purge takes ids or --all, not both",
     .writes = true},
};

static int read_filter(struct invocation *call, const struct verb *verb, struct dead_filter *filter)
{
    int id_count = call->operand_count - 1;
    bool all = verb->writes && command_option(call, "all");
    if (all ? id_count > 0 : id_count < verb->least_ids || id_count > verb->most_ids)
        return command_misused(call, "%s", verb->usage);
    *filter = (struct dead_filter){.queue = command_option(call, "queue"),
                                   .tenant = command_option(call, "tenant"),
                                   .type = command_option(call, "type"),
                                   .error = command_option(call, "error"),
                                   .ids = id_count ? json_keep(call->arena, json_array()) : NULL};
    if (filter->queue && !job_queue_name_is_valid(filter->queue))
        return command_misused(call, "--queue: \"%s\" is not a queue's name", filter->queue);
    for (int i = 1; i <= id_count; i++) {
        struct uuid id;
        if (!uuid_parse(call->operands[i], &id))
            return command_misused(call, "\"%s\" is not a job's id", call->operands[i]);
        json_array_append_new(filter->ids, json_string(uuid_text(id).text));
    }
    return EXIT_SUCCESS;
}

static int run(struct invocation *call)
{
    const struct verb *verb = NULL;
    for (size_t i = 0; call->operand_count > 0 && i < COUNT_OF(verbs); i++)
        if (text_equal(verbs[i].name, call->operands[0]))
            verb = &verbs[i];
    if (!verb)
        return command_misused(call, "expected list, show, replay or purge");
    struct dlq_action action = {0};
    int status = read_filter(call, verb, &action.filter);
    if (status != EXIT_SUCCESS)
        return status;
    if (verb->writes && !settings.database_url)
        return command_misused(call, "%s needs DATABASE_URL", verb->name);

    action.redis = redis_new(&settings.redis);
    if (verb->writes) {
        action.pool = db_pool_new(settings.database_url, 1);
        status = check_ids(call, &action);
    }
    status = status == EXIT_SUCCESS ? verb->run(call, &action) : status;
    if (action.pool)
        db_pool_free(action.pool);
    redis_free(action.redis);
    return status;
}

const struct command dlq_command = {
    .name = "dlq",
    .summary = "Look at dead jobs, run them again, or delete them",
    .operands = "list | show ID | replay (ID... | --all) | purge [ID...]",
    .details = "A replayed job keeps its id and gets all its attempts anew. `purge` asks first.\n"
               "`list` and `show` need only Redis.",
    .options =
        {
            {"queue", "NAME", "Only the jobs of this queue"},
            {"type", "TYPE", "Only this type; with a final dot, as in sql., all that begin so"},
            {"tenant", "SLUG", "Only this tenant's"},
            {"error", "TEXT", "Only those with this error, whatever its ids and numbers"},
            {"all", NULL, "Replay every job that passes the filters"},
            {"limit", "N", "How many to list [100; with --json, all]"},
            {"yes", NULL, "Purge without asking"},
            {"json", NULL, "Print JSON, for scripts"},
        },
    .needs = NEEDS_REDIS,
    .run = run,
};
