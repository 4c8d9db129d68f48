#include "cli/import/assignment.h"

#include "cli/import/cell.h"
#include "common/base/clock.h"
#include "common/base/json.h"
#include "common/base/utf8.h"
#include "common/rules/fold.h"
#include "common/rules/task.h"

enum {
    ID,
    TITLE,
    DESCRIPTION,
    ASSIGNEE_ID,
    ENGAGEMENT_ID,
    STATUS,
    WORKFLOW_STAGE,
    PRIORITY,
    SLA_DEADLINE,
    WORK_ITEM_TYPE,
    WORK_ITEM_ID,
    SOURCE,
    CREATED_BY,
    UPDATED_BY,
    COMPLETED_BY,
    CREATED_AT,
    UPDATED_AT,
    COMPLETED_AT,
    IS_DELETED,
    COLUMN_COUNT,
};

const struct sheet_column assignment_columns[] = {
    [ID] = {"id", .required = true},
    [TITLE] = {"title"},
    [DESCRIPTION] = {"description"},
    [ASSIGNEE_ID] = {"assignee_id", .aliases = (const char *const[]){"assignee", NULL}},
    [ENGAGEMENT_ID] = {"engagement_id"},
    [STATUS] = {"status"},
    [WORKFLOW_STAGE] = {"workflow_stage"},
    [PRIORITY] = {"priority"},
    [SLA_DEADLINE] = {"sla_deadline"},
    [WORK_ITEM_TYPE] = {"work_item_type"},
    [WORK_ITEM_ID] = {"work_item_id"},
    [SOURCE] = {"source"},
    [CREATED_BY] = {"created_by"},
    [UPDATED_BY] = {"updated_by"},
    [COMPLETED_BY] = {"completed_by"},
    [CREATED_AT] = {"created_at"},
    [UPDATED_AT] = {"updated_at"},
    [COMPLETED_AT] = {"completed_at"},
    [IS_DELETED] = {"is_deleted"},
    {0},
};

/* A cell on its way to being a value. */
struct field {
    struct assignment_reader *reader;
    struct arena *arena;
    const struct rule *rule;
    enum date_order order;
    const char *text;
};

struct rule {
    /* Respells the text for Postgres, or returns what is wrong with it. */
    const char *(*read)(struct field *field);
    size_t longest;
    const char *const *choices;
};

static const char *read_text(struct field *field)
{
    if (utf8_length(field->text) <= field->rule->longest)
        return NULL;
    return arena_format(field->arena, "is longer than %zu characters", field->rule->longest);
}

static const char *read_id(struct field *field)
{
    /* SQL Server and Access write them in braces. */
    size_t size = strlen(field->text);
    bool has_braces = field->text[0] == '{' && field->text[size - 1] == '}';
    struct uuid id;
    if (!uuid_parse(has_braces ? arena_copy(field->arena, field->text + 1, size - 2) : field->text,
                    &id))
        return "is not a UUID";
    field->text = arena_text(field->arena, uuid_text(id).text);
    return NULL;
}

static const char *read_user(struct field *field)
{
    if (read_id(field))
        field->text = fold_text(field->arena, field->text);
    field->text = map_get(field->reader->users, bytes_of(field->text));
    if (!field->text && !command_option(field->reader->import->call, "drop-unknown-users"))
        return "is not the id or e-mail address of a user of this tenant; see --drop-unknown-users";
    field->reader->dropped_user_count += !field->text;
    return NULL;
}

static const char *read_choice(struct field *field)
{
    bool is_american = text_equal(cell_key(field->arena, field->text), "canceled");
    field->text =
        cell_choice(field->arena, is_american ? "cancelled" : field->text, field->rule->choices);
    if (field->text)
        return NULL;
    struct buffer *problem = buffer_new(field->arena);
    for (const char *const *choice = field->rule->choices; *choice; choice++)
        buffer_format(problem, "%s%s", problem->size ? ", " : "is not one of ", *choice);
    return buffer_text(problem);
}

static const char *read_time(struct field *field)
{
    int64_t instant_us;
    if (!date_parse(field->text, field->order, field->reader->import->time_zone, &instant_us))
        return "is not a date such as 2026-03-08 07:00, or not in its column's order";
    field->text = arena_text(field->arena, clock_text(instant_us).text);
    return NULL;
}

static const char *read_json(struct field *field)
{
    json_t *value = json_parse(field->arena, bytes_of(field->text), &(struct error){0});
    if (!value)
        return "is not JSON";
    return json_is_storable(value) ? NULL : "is nested too deeply, or holds NUL";
}

static const char *read_boolean(struct field *field)
{
    bool value;
    if (!cell_boolean(field->arena, field->text, &value))
        return "is neither true nor false";
    field->text = value ? "true" : "false";
    return NULL;
}

static const struct rule rules[COLUMN_COUNT] = {
    [ID] = {read_id},
    [TITLE] = {read_text, .longest = TASK_LONGEST_TITLE},
    [DESCRIPTION] = {read_text, .longest = TASK_LONGEST_DESCRIPTION},
    [ASSIGNEE_ID] = {read_user},
    [ENGAGEMENT_ID] = {read_id},
    [STATUS] = {read_choice, .choices = task_statuses},
    [WORKFLOW_STAGE] = {read_choice, .choices = task_stages},
    [PRIORITY] = {read_text, .longest = TASK_LONGEST_PRIORITY},
    [SLA_DEADLINE] = {read_time},
    [WORK_ITEM_TYPE] = {read_choice, .choices = task_work_item_types},
    [WORK_ITEM_ID] = {read_id},
    [SOURCE] = {read_json},
    [CREATED_BY] = {read_user},
    [UPDATED_BY] = {read_user},
    [COMPLETED_BY] = {read_user},
    [CREATED_AT] = {read_time},
    [UPDATED_AT] = {read_time},
    [COMPLETED_AT] = {read_time},
    [IS_DELETED] = {read_boolean},
};

static bool settle_column(struct assignment_reader *reader, size_t column,
                          const struct date_evidence *evidence)
{
    struct import *import = reader->import;
    struct date_verdict verdict = date_judge(evidence);
    reader->orders[column] = verdict.order;
    if (verdict.kind == DATE_AMBIGUOUS)
        return fail(
            &import->error, ERROR_INVALID,
            "%s: line %zu: the date in %s can be read two ways, and no other row says which; "
            "pass --date-order %s or --date-order %s",
            import->operand, verdict.line, assignment_columns[column].name,
            date_order_names[verdict.order], date_order_names[verdict.other]);
    return verdict.kind == DATE_SETTLED ||
           fail(&import->error, ERROR_INVALID,
                "%s: line %zu: the date in %s has day and month in another order than those above; "
                "--date-order reports each row that does not fit",
                import->operand, verdict.line, assignment_columns[column].name);
}

bool assignment_settle_dates(struct assignment_reader *reader)
{
    struct import *import = reader->import;
    enum date_order order;
    if (date_order_parse(command_option(import->call, "date-order"), &order)) {
        for (size_t i = 0; i < COLUMN_COUNT; i++)
            reader->orders[i] = order;
        return true;
    }

    struct date_evidence evidence[COLUMN_COUNT] = {0};
    for (const struct sheet_row *row; (row = sheet_read(import->sheet));)
        for (size_t i = 0; i < COLUMN_COUNT; i++)
            if (rules[i].read == read_time && row->cells[i])
                date_observe(&evidence[i], row->cells[i], row->line);
    sheet_rewind(import->sheet);
    for (size_t i = 0; i < COLUMN_COUNT; i++)
        if (!settle_column(reader, i, &evidence[i]))
            return false;
    return true;
}

static bool is_empty(const struct rule *rule, const char *cell)
{
    return !cell || (rule->read == read_text ? cell_is_null_mark(cell) : cell_is_null(cell));
}

static bool check_row(struct assignment_reader *reader, size_t line, const char *const *values)
{
    struct import *import = reader->import;
    if (!values[ID])
        return import_reject(import, line, "id is empty");
    if (values[WORK_ITEM_ID] && !values[WORK_ITEM_TYPE])
        return import_reject(import, line, "work_item_id needs a work_item_type");
    size_t *first_line = map_get(reader->lines, bytes_of(values[ID]));
    if (first_line)
        return import_reject(import, line, "id %s is on line %zu too", values[ID], *first_line);
    first_line = ARENA_NEW(import->arena, size_t);
    *first_line = line;
    map_put(reader->lines, bytes_of(values[ID]), first_line);
    return true;
}

void assignment_read(struct assignment_reader *reader, struct arena *arena,
                     const struct sheet_row *row, struct db_rows *rows)
{
    const char *values[COLUMN_COUNT] = {0};
    for (size_t i = 0; i < COLUMN_COUNT; i++) {
        if (is_empty(&rules[i], row->cells[i]))
            continue;
        struct field field = {reader, arena, &rules[i], reader->orders[i], row->cells[i]};
        const char *problem = rules[i].read(&field);
        if (problem) {
            import_report_rejection(reader->import, row->line, "%s %s %s",
                                    assignment_columns[i].name, cell_quote(arena, row->cells[i]),
                                    problem);
            return;
        }
        values[i] = field.text;
    }
    if (check_row(reader, row->line, values))
        for (size_t i = 0; i < COLUMN_COUNT; i++)
            db_put_text(rows, assignment_columns[i].name, values[i]);
}
