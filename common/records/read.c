#include "common/records/read.h"

#include "common/records/read.sql.h"

static json_t *parse(struct arena *arena, const char *json)
{
    return json ? json_parse(arena, bytes_of(json), &(struct error){0}) : NULL;
}

struct fields fields_parse(struct arena *arena, const char *json)
{
    return fields_read(arena, parse(arena, json));
}

struct record_types record_types_load(struct db_transaction *transaction, const char *tenant_id)
{
    const struct db_result *rows =
        db_query(transaction, sql_load_record_types, DB_ARGUMENTS({"tenant_id", tenant_id}));
    struct record_types types = {
        ARENA_ARRAY(transaction->arena, struct record_type, rows->row_count), rows->row_count};
    for (size_t i = 0; i < types.count; i++) {
        struct db_row row = db_row(rows, i);
        types.items[i] =
            (struct record_type){.id = db_uuid(row, "id"),
                                 .project_id = db_uuid(row, "project_id"),
                                 .key = db_text(row, "key"),
                                 .own = fields_parse(transaction->arena, db_text(row, "fields"))};
    }
    for (size_t i = 0; i < types.count; i++)
        types.items[i].base = record_types_find(types, db_text(db_row(rows, i), "base_key"));
    return types;
}

static struct operation read_operation(struct arena *arena, struct db_row row)
{
    const json_t *payload = parse(arena, db_text(row, "payload"));
    struct operation operation = {.id = db_uuid(row, "id"),
                                  .target = db_text(row, "record_type_key"),
                                  .field = json_get_text(payload, "field"),
                                  .definition = json_object_get(payload, "definition"),
                                  .new_name = json_get_text(payload, "newName")};
    for (enum operation_kind kind = 0; kind < OPERATION_KIND_COUNT; kind++)
        if (text_equal(operation_names[kind], db_text(row, "op_type")))
            operation.kind = kind;
    return operation;
}

bool change_load(struct db_transaction *transaction, struct uuid id, struct change *change)
{
    struct arena *arena = transaction->arena;
    struct uuid_text id_text = uuid_text(id);
    const struct db_argument *arguments = DB_ARGUMENTS({"id", id_text.text});
    const struct db_result *targets = db_send(transaction, sql_load_targets, arguments);
    const struct db_result *operations = db_send(transaction, sql_load_operations, arguments);
    struct db_row row = db_row(db_query(transaction, sql_load_change, arguments), 0);
    if (row.result->row_count == 0)
        return false;

    *change = (struct change){
        .id = id,
        .tenant_id = db_uuid(row, "tenant_id"),
        .project_id = db_uuid(row, "project_id"),
        .status = db_text(row, "status"),
        .is_ordered = db_boolean(row, "is_ordered"),
        .types = record_types_load(transaction, db_text(row, "tenant_id")),
        .targets = ARENA_ARRAY(arena, const char *, targets->row_count),
        .target_count = targets->row_count,
        .operations = ARENA_ARRAY(arena, struct operation, operations->row_count),
        .operation_count = operations->row_count,
    };
    for (size_t i = 0; i < change->target_count; i++)
        change->targets[i] = db_text(db_row(targets, i), "record_type_key");
    for (size_t i = 0; i < change->operation_count; i++)
        change->operations[i] = read_operation(arena, db_row(operations, i));
    return !db_failed(transaction);
}

/* The id of an entity whose value would not fit, or NULL. */
static const char *find_misfit(struct db_transaction *transaction, const struct record_type *type,
                               const struct retyping *retyping)
{
    const struct db_result *found = db_query(
        transaction, sql_find_misfit,
        DB_ARGUMENTS({"type_id", uuid_text(type->id).text}, {"name", retyping->stored_name},
                     {"type", field_type_names[retyping->field->type]}));
    return db_text(db_row(found, 0), "id");
}

struct change_outcome change_plan(struct db_transaction *transaction, const struct change *change)
{
    struct arena *arena = transaction->arena;
    struct change_outcome outcome = change_transform(arena, change);
    for (const struct revision *revision = outcome.revisions; revision; revision = revision->next)
        for (const struct retyping *each = revision->retypings; each; each = each->next) {
            const char *misfit = find_misfit(transaction, revision->before, each);
            if (misfit)
                return change_failure(arena, each->cause,
                                      arena_format(arena, "entity %s holds a value that is no %s",
                                                   misfit, field_type_names[each->field->type]));
        }
    return outcome;
}
