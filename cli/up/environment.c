#include "cli/up/environment.h"

#include <stdlib.h>

#include "common/settings.h"

bool environment_set(const char *name, const char *value, struct error *error)
{
    if (setenv(name, value, true) != 0)
        return fail(error, ERROR_FAILED, "cannot set %s: %m", name);
    return settings_load(0, error);
}

/*
 * A folder keeps the first key that it is used with, so that a start which forgets to give it
 * can still read the secrets. It never replaces that key: a typing mistake would lose them.
 */
static bool settle_key(struct folder *folder, const char *name, struct error *error)
{
    const char *given = getenv(name), *kept = folder_recall(folder, name);
    if (!given || !*given) {
        const char *key = folder_secret(folder, name, error);
        return key && environment_set(name, key, error);
    }
    if (kept && !text_equal(kept, given))
        fprintf(stderr, "Using %s from the environment, not the one kept in %s.\n", name,
                folder->path);
    return kept || folder_remember(folder, name, given, error);
}

bool environment_settle_keys(struct folder *folder, struct error *error)
{
    return settle_key(folder, "HOOKFLEET_OPERATOR_KEY", error) &&
           settle_key(folder, "INTEGRATION_ENCRYPTION_KEY", error);
}

static void add_export(struct buffer *out, struct arena *arena, const char *name, const char *value)
{
    if (value && *value)
        buffer_format(out, "export %s=%s\n", name, shell_word(arena, value));
}

bool environment_write(const struct folder *folder, struct error *error)
{
    static const char *const names[] = {
        "DATABASE_URL",
        "REDIS_URL",
        "HOOKFLEET_REDIS_CA_FILE",
        "HOOKFLEET_LISTEN",
        "HOOKFLEET_PRIVATE_FOLDER",
        "HOOKFLEET_OPERATOR_KEY",
        "INTEGRATION_ENCRYPTION_KEY",
        "INTEGRATION_ENCRYPTION_KEY_OLD",
    };
    struct buffer *text = buffer_new(folder->arena);
    buffer_add_text(text,
                    "# Source this to run commands against the fleet. Each start rewrites it.\n");
    for (size_t i = 0; i < COUNT_OF(names); i++)
        add_export(text, folder->arena, names[i], getenv(names[i]));
    add_export(text, folder->arena, "HOOKFLEET_RUNNERS", settings.runners);
    add_export(text, folder->arena, "REDISCLI_AUTH", settings.redis.password);
    return folder_write(folder, "env", buffer_text(text), error);
}

const char *shell_word(struct arena *arena, const char *text)
{
    static const char plain[] =
        "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_-./:@";
    if (*text && !text[strspn(text, plain)])
        return text;
    struct buffer *word = buffer_new(arena);
    buffer_add_text(word, "'");
    for (const char *at = text; *at; at++) {
        if (*at == '\'')
            buffer_add_text(word, "'\\''");
        else
            buffer_add(word, at, 1);
    }
    buffer_add_text(word, "'");
    return buffer_text(word);
}
