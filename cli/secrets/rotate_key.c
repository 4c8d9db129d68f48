#include <stdlib.h>

#include "cli/commands.h"
#include "cli/secrets/survey.h"
#include "common/base/secret.h"
#include "common/db/schema.h"
#include "common/settings.h"

static void print_survey(const struct invocation *call, const struct secret_survey *survey)
{
    if (command_option(call, "json")) {
        json_t *counts = json_pack("{sIsIsO}", "rotated", (json_int_t)survey->old, "current",
                                   (json_int_t)survey->current, "unreadable", survey->unreadable);
        puts(json_text(call->arena, json_keep(call->arena, counts)));
        return;
    }
    size_t count = json_array_size(survey->unreadable);
    for (size_t i = 0; i < count; i++)
        printf("unreadable  %s\n", json_string_value(json_array_get(survey->unreadable, i)));
    printf("Secrets: %zu re-encrypted, %zu already under the new key, %zu unreadable.\n",
           survey->old, survey->current, count);
}

static bool rotate(const struct invocation *call, struct db_pool *pool, struct error *error)
{
    if (!schema_check(pool, error))
        return false;
    struct secret_survey survey = {.reseals = true};
    bool finished = secrets_survey(pool, call->arena, &survey, error);
    print_survey(call, &survey);
    if (!finished)
        return fail(error, error->kind, "stopped part-way; keep both keys and run it again: %s",
                    error->message);
    if (json_array_size(survey.unreadable) > 0)
        return fail(
            error, ERROR_INVALID,
            "neither key opens the unreadable secrets, which are left as they were: run "
            "this again with their key as INTEGRATION_ENCRYPTION_KEY_OLD, or set them anew");
    return true;
}

static int run(struct invocation *call)
{
    if (!settings.old_encryption_key)
        return command_misused(call, "INTEGRATION_ENCRYPTION_KEY_OLD is not set");
    if (memcmp(settings.old_encryption_key, settings.encryption_key, SECRET_KEY_SIZE) == 0)
        return command_misused(call,
                               "INTEGRATION_ENCRYPTION_KEY_OLD is the same key as "
                               "INTEGRATION_ENCRYPTION_KEY, as only the first %d bytes count",
                               SECRET_KEY_SIZE);
    struct error error;
    struct db_pool *pool = db_pool_new(settings.database_url, 1);
    bool rotated = rotate(call, pool, &error);
    db_pool_free(pool);
    return rotated ? EXIT_SUCCESS : command_failed(&error);
}

const struct command rotate_key_command = {
    .name = "rotate-key",
    .summary = "Re-encrypt every stored secret under a new key",
    .details =
        "It moves secrets from INTEGRATION_ENCRYPTION_KEY_OLD to INTEGRATION_ENCRYPTION_KEY,\n"
        "and is safe to run again. For no downtime, restart the roles one at a time:\n"
        "  1. with the new key as INTEGRATION_ENCRYPTION_KEY_OLD, so that all can read it;\n"
        "  2. with the two keys swapped. Then run this command with those settings;\n"
        "  3. without INTEGRATION_ENCRYPTION_KEY_OLD.",
    .options = {{"json", NULL, "Print JSON, for scripts"}},
    .needs = NEEDS_POSTGRES | NEEDS_ENCRYPTION_KEY,
    .run = run,
};
