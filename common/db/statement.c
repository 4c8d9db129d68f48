#include "common/db/statement.h"

#include <ctype.h>

#include "common/base/buffer.h"

/* The end of the quotation, comment or cast that begins at `at`, or else of its character. */
static const char *skip(const char *at)
{
    if (at[0] == '\'' || at[0] == '"') {
        const char *end = strchrnul(at + 1, at[0]);
        return *end ? end + 1 : end;
    }
    if (at[0] == '-' && at[1] == '-')
        return strchrnul(at, '\n');
    return at + (at[0] == ':' && at[1] == ':' ? 2 : 1);
}

static const char *next_name(const char *at)
{
    while (*at && !(at[0] == ':' && isalpha((unsigned char)at[1])))
        at = skip(at);
    return at;
}

static const struct db_argument *find(const struct db_argument *arguments, struct bytes name)
{
    for (; arguments && arguments->name; arguments++)
        if (strncmp(arguments->name, name.data, name.size) == 0 && !arguments->name[name.size])
            return arguments;
    return NULL;
}

bool db_statement_bind(struct db_statement *statement, struct arena *arena, const char *sql,
                       const struct db_argument *arguments, struct error *error)
{
    const struct db_argument *bound[DB_MOST_PARAMETERS];
    struct buffer *numbered = buffer_new(arena);
    statement->count = 0;

    for (const char *colon; *(colon = next_name(sql));) {
        struct bytes name = {colon + 1, 0};
        while (isalnum((unsigned char)name.data[name.size]) || name.data[name.size] == '_')
            name.size++;
        const struct db_argument *argument = find(arguments, name);
        int index = 0;
        while (index < statement->count && bound[index] != argument)
            index++;
        if (!argument || index == DB_MOST_PARAMETERS)
            return fail(error, ERROR_INVALID, "bug: cannot bind :%.*s", (int)name.size, name.data);

        bound[index] = argument;
        statement->count = MAX(statement->count, index + 1);
        statement->types[index] = argument->binary_type;
        statement->values[index] = argument->value;
        statement->sizes[index] = argument->binary_size;
        statement->formats[index] = argument->binary_type != 0;

        buffer_add(numbered, sql, (size_t)(colon - sql));
        buffer_format(numbered, "$%d", index + 1);
        sql = name.data + name.size;
    }
    buffer_add_text(numbered, sql);
    statement->sql = buffer_text(numbered);
    return true;
}
