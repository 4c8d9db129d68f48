#include "common/jobs/runner_file.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <unistd.h>

#include "common/base/utf8.h"
#include "common/settings.h"

#define LARGEST_FILE (64 * KIB)

enum {
    USUAL_TIMEOUT_SECONDS = 60,
    USUAL_OUTPUT_KIB = 1024,
    USUAL_PROCESSES = 256,
};

struct field {
    const char *name;
    bool (*holds)(const struct field *field, json_t *value);
    const char *rule; /* completes "must be …" */
    double least, most;
};

static bool is_list(const struct field *field, json_t *value)
{
    size_t index;
    json_t *item;
    json_array_foreach (value, index, item)
        if (!json_is_string(item) || (double)json_string_length(item) < field->least)
            return false;
    return json_is_array(value);
}

static bool is_environment(const struct field *field, json_t *value)
{
    (void)field;
    const char *name;
    json_t *text;
    json_object_foreach (value, name, text)
        if (!*name || strchr(name, '=') || !json_is_string(text))
            return false;
    return json_is_object(value);
}

static bool is_number(const struct field *field, json_t *value)
{
    double number = json_number_value(value);
    return json_is_number(value) && number >= field->least && number <= field->most;
}

static bool is_count(const struct field *field, json_t *value)
{
    return json_is_integer(value) && is_number(field, value);
}

static bool is_boolean(const struct field *field, json_t *value)
{
    (void)field;
    return json_is_boolean(value);
}

static bool is_object(const struct field *field, json_t *value)
{
    (void)field;
    return json_is_object(value);
}

static const struct field file_fields[] = {
    {"command", is_list, "a list of text: the program, then its arguments"},
    {"timeoutSeconds", is_number, "a number from 0.001 to 86400", .least = 0.001, .most = 86400},
    {"env", is_environment, "an object of names and their text"},
    {"tenants", is_list, "a list of slugs", .least = 1},
    {"profile", is_object, "an object"},
    {0},
};

static const struct field profile_fields[] = {
    {"network", is_boolean, "true or false"},
    {"write", is_list, "a list of paths", .least = 1},
    {"memoryMib", is_count, "a whole number from 8 to 1048576", .least = 8, .most = 1048576},
    {"cpuSeconds", is_number, "a number from 0.1 to 1000000", .least = 0.1, .most = 1000000},
    {"processes", is_count, "a whole number from 1 to 32768", .least = 1, .most = 32768},
    {"outputKib", is_count, "a whole number from 1 to 16384", .least = 1, .most = 16384},
    {0},
};

/* A misspelt restriction must not pass for none. Null fields are dropped, as if absent. */
static bool check_fields(json_t *object, const char *path, const struct field *fields,
                         struct error *error)
{
    const char *name;
    json_t *value;
    void *next;
    json_object_foreach_safe (object, next, name, value) {
        const struct field *field = fields;
        while (field->name && !text_equal(field->name, name))
            field++;
        if (!field->name)
            return fail(error, ERROR_INVALID, "%s%s is not a field of a runner", path, name);
        if (json_is_null(value))
            json_object_del(object, name);
        else if (!field->holds(field, value))
            return fail(error, ERROR_INVALID, "%s%s must be %s", path, name, field->rule);
    }
    return true;
}

static double number_or(const json_t *object, const char *name, double usual)
{
    const json_t *value = json_object_get(object, name);
    return value ? json_number_value(value) : usual;
}

bool runner_file_parse(struct arena *arena, struct bytes text, struct runner_file *file,
                       struct error *error)
{
    text = utf8_without_mark(text);

    /* The parser's own message would quote the file, whose `env` may hold a secret. */
    json_error_t where;
    json_t *root =
        json_keep(arena, json_loadb(text.data, text.size, JSON_REJECT_DUPLICATES, &where));
    if (!root)
        return fail(error, ERROR_INVALID, "line %d, column %d %s", where.line, where.column,
                    json_error_code(&where) == json_error_duplicate_key ? "repeats a field"
                                                                        : "is not JSON");
    if (!check_fields(root, "", file_fields, error))
        return false;
    json_t *command = json_object_get(root, "command"), *profile = json_object_get(root, "profile");
    if (json_string_length(json_array_get(command, 0)) == 0)
        return fail(error, ERROR_INVALID, "command must be %s", file_fields[0].rule);
    if (!check_fields(profile, "profile.", profile_fields, error))
        return false;

    *file = (struct runner_file){
        .command = command,
        .environment = json_object_get(root, "env"),
        .tenants = json_object_get(root, "tenants"),
        .timeout_ms = (int)lround(1000 * number_or(root, "timeoutSeconds", USUAL_TIMEOUT_SECONDS)),
        .profile = {.is_confined = profile != NULL,
                    .network = !profile || json_is_true(json_object_get(profile, "network")),
                    .write = json_object_get(profile, "write"),
                    .memory_mib = (int)json_get_integer(profile, "memoryMib"),
                    .cpu_ms = (int)lround(1000 * number_or(profile, "cpuSeconds", 0)),
                    .processes = (int)number_or(profile, "processes", USUAL_PROCESSES),
                    .most_output = KIB * (size_t)number_or(profile, "outputKib", USUAL_OUTPUT_KIB)},
    };
    return true;
}

static bool allows(const struct runner_file *file, const char *tenant)
{
    for (size_t i = 0; i < json_array_size(file->tenants); i++)
        if (text_equal(json_string_value(json_array_get(file->tenants, i)), tenant))
            return true;
    return !file->tenants;
}

/* Returns 0 or an errno. */
static int read_file(struct arena *arena, const char *path, struct bytes *text)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0)
        return errno;
    char data[LARGEST_FILE + 1];
    ssize_t size = read(descriptor, data, sizeof data);
    int cause = size < 0 ? errno : 0;
    close(descriptor);
    if (size >= 0)
        *text = (struct bytes){arena_copy(arena, data, (size_t)size), (size_t)size};
    return size > (ssize_t)LARGEST_FILE ? EFBIG : cause;
}

bool runner_file_load(struct arena *arena, const char *name, const char *tenant,
                      struct runner_file *file, struct error *error)
{
    if (!settings.runners)
        return fail(error, ERROR_INVALID, "there is no runner %s: HOOKFLEET_RUNNERS is not set",
                    name);
    struct bytes text = {0};
    int cause = read_file(arena, arena_format(arena, "%s/%s.json", settings.runners, name), &text);
    if (cause == EFBIG)
        return fail(error, ERROR_INVALID, "the runner's file %s.json is larger than %zu KiB", name,
                    LARGEST_FILE / KIB);
    if (cause && cause != ENOENT)
        return fail(error, ERROR_FAILED, "cannot read the runner's file %s.json: %s", name,
                    strerrordesc_np(cause));
    if (!cause && !runner_file_parse(arena, text, file, error))
        return fail(error, ERROR_INVALID, "the runner's file %s.json is wrong: %s", name,
                    error->message);
    return (!cause && allows(file, tenant)) ||
           fail(error, ERROR_INVALID,
                "there is no runner %s.json in HOOKFLEET_RUNNERS that this tenant may call", name);
}
