#include "common/records/transform.h"
#include "tests/support/test.h"

/* Tests write JSON with single quotes. */
static json_t *json(const char *text)
{
    char *copy = arena_text(test_arena, text);
    for (char *quote = copy; (quote = strchr(quote, '\''));)
        *quote = '"';
    return must(json_parse(test_arena, bytes_of(copy), &(struct error){0}));
}

/* task <- incident <- outage, and `foreign` in another project. */
static struct change new_change(void)
{
    struct record_type *types = ARENA_ARRAY(test_arena, struct record_type, 4);
    const char *keys[] = {"task", "incident", "outage", "foreign"};
    const char *fields[] = {
        "[{'name':'number','protected':true}, {'name':'state'}, {'name':'owner'}]",
        "[{'name':'title'}, {'name':'seal','protected':true}, {'name':'cost','type':'number'}]",
        "[{'name':'region'}, {'name':'owner','required':true}]",
        "[{'name':'title'}]",
    };
    for (size_t i = 0; i < 4; i++)
        types[i] = (struct record_type){.key = keys[i],
                                        .base = i == 1 || i == 2 ? &types[i - 1] : NULL,
                                        .own = fields_read(test_arena, json(fields[i]))};
    types[3].project_id = uuid_new();
    return (struct change){.types = {types, 4},
                           .operations = ARENA_ARRAY(test_arena, struct operation, 1000)};
}

/* `detail` is the definition or the new name. */
static void add(struct change *change, enum operation_kind kind, const char *target,
                const char *field, const char *detail)
{
    change->operations[change->operation_count++] = (struct operation){
        .kind = kind,
        .target = target,
        .field = field,
        .definition = kind == OPERATION_ADD || kind == OPERATION_SET ? json(detail) : NULL,
        .new_name = detail,
    };
}

static const struct revision *revision_of(struct change_outcome outcome, const char *key)
{
    const struct revision *revision = outcome.revisions;
    while (revision && !text_equal(revision->before->key, key))
        revision = revision->next;
    return revision;
}

static const char *moves_of(struct change_outcome outcome, const char *key)
{
    const struct revision *revision = revision_of(outcome, key);
    return revision ? json_text(test_arena, revision->moves) : NULL;
}

TEST(each_refusal_names_its_operation_and_reason)
{
    static const struct {
        enum operation_kind kind;
        const char *target, *field, *detail, *reason;
    } cases[] = {
        {OPERATION_ADD, "incident", "number", "{}", "protected by task"},
        {OPERATION_SET, "outage", "number", "{}", "protected by task"},
        {OPERATION_REMOVE, "outage", "seal", NULL, "protected by incident"},
        {OPERATION_SET, "incident", "seal", "{'protected':false}", "protected by incident"},
        {OPERATION_RENAME, "task", "number", "code", "protected by task"},
        {OPERATION_RENAME, "incident", "title", "number", "protected by task"},
        {OPERATION_ADD, "incident", "title", "{}", "incident already has"},
        {OPERATION_ADD, "incident", "state", "{}", "task already has"},
        {OPERATION_ADD, "task", "region", "{}", "outage already has"},
        {OPERATION_RENAME, "task", "state", "title", "incident already has"},
        {OPERATION_RENAME, "incident", "title", "title", "incident already has"},
        {OPERATION_SET, "incident", "missing", "{}", "does not exist"},
        {OPERATION_REMOVE, "incident", "missing", NULL, "does not exist"},
        {OPERATION_RENAME, "incident", "missing", "found", "does not exist"},
        {OPERATION_REMOVE, "incident", "state", NULL, "task must be the target"},
        {OPERATION_SET, "task", "owner", "{'protected':true}", "outage overrides"},
        {OPERATION_REMOVE, "foreign", "title", NULL, "another project"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        struct change change = new_change();
        add(&change, OPERATION_ADD, "incident", "harmless", "{}");
        add(&change, cases[i].kind, cases[i].target, cases[i].field, cases[i].detail);
        struct change_outcome outcome = change_transform(test_arena, &change);
        REQUIRE(outcome.failure && !outcome.revisions);
        CHECK(outcome.culprit == &change.operations[1]);
        CHECK(strstr(outcome.failure, operation_names[cases[i].kind]) != NULL);
        CHECK(strstr(outcome.failure, cases[i].reason) != NULL);
    }
}

TEST(moves_reach_derived_types_but_not_their_overrides)
{
    struct change change = new_change();
    add(&change, OPERATION_RENAME, "task", "state", "phase");
    add(&change, OPERATION_REMOVE, "task", "owner", NULL);
    struct change_outcome outcome = change_transform(test_arena, &change);
    CHECK_TEXT(moves_of(outcome, "incident"), "{\"state\":\"phase\",\"owner\":null}");
    CHECK_TEXT(moves_of(outcome, "outage"), "{\"state\":\"phase\"}");
    CHECK_TEXT(moves_of(outcome, "foreign"), NULL);
    REQUIRE(outcome.revisions);
    CHECK(outcome.revisions->is_target && !outcome.revisions->next->is_target);
    CHECK_TEXT(fields_find(outcome.revisions->after->own, "phase")->source, "state");
}

TEST(a_rename_takes_overrides_along_but_only_within_its_project)
{
    struct change change = new_change();
    add(&change, OPERATION_RENAME, "task", "owner", "holder");
    struct change_outcome outcome = change_transform(test_arena, &change);
    const struct revision *outage = revision_of(outcome, "outage");
    REQUIRE(outage && outage->is_target && !outage->needs_refill);
    CHECK_TEXT(moves_of(outcome, "outage"), "{\"owner\":\"holder\"}");
    CHECK(fields_find(outage->after->own, "holder")->is_required);

    change.types.items[2].project_id = uuid_new();
    CHECK_TEXT(change_transform(test_arena, &change).failure,
               "rename_field \"owner\" on task failed: outage overrides the field, and is in "
               "another project");
}

TEST(renaming_an_override_needs_a_refill_of_the_field_that_it_uncovers)
{
    struct change change = new_change();
    add(&change, OPERATION_RENAME, "outage", "owner", "holder");
    CHECK(revision_of(change_transform(test_arena, &change), "outage")->needs_refill);
}

TEST(setting_an_inherited_field_overrides_it)
{
    struct change change = new_change();
    add(&change, OPERATION_SET, "incident", "state", "{'type':'number'}");
    struct change_outcome outcome = change_transform(test_arena, &change);
    const struct revision *incident = revision_of(outcome, "incident");
    REQUIRE(incident && incident->retypings);
    CHECK_TEXT(moves_of(outcome, "incident"), "{}");
    CHECK(incident->retypings->cause == &change.operations[0]);
    CHECK_INTEGER(fields_find(incident->after->own, "state")->type, FIELD_NUMBER);
    CHECK_INTEGER(fields_find(incident->after->base->own, "state")->type, FIELD_STRING);
}

TEST(a_type_has_at_most_500_fields)
{
    struct change change = new_change();
    for (int i = 0; i < RECORD_MOST_FIELDS; i++)
        add(&change, OPERATION_ADD, "incident", arena_format(test_arena, "f%d", i), "{}");
    CHECK(change_transform(test_arena, &change).culprit == &change.operations[497]);
}

TEST(values_fit_by_their_json_type)
{
    static const char *const values[] = {"'x'",          "1.5",          "true",
                                         "'2026-03-08'", "'2026-02-30'", "[]"};
    static const char *const fits[FIELD_TYPE_COUNT] = {"x..xx.", ".x....", "..x...", "...x..",
                                                       "xxxxxx"};
    for (enum field_type type = 0; type < FIELD_TYPE_COUNT; type++) {
        for (size_t i = 0; i < COUNT_OF(values); i++)
            CHECK_INTEGER(!field_misfit(&(struct field){.type = type}, json(values[i])),
                          fits[type][i] == 'x');
        CHECK(!field_misfit(&(struct field){.type = type}, json_null()));
        CHECK(field_misfit(&(struct field){.type = type, .is_required = true}, NULL) != NULL);
    }
}

static void add_at_random(struct change *change)
{
    static const char *const names[] = {"number", "state",  "owner", "title", "seal",
                                        "cost",   "region", "a",     "b"};
    static const char *const definitions[] = {"{}", "{'type':'date'}", "{'protected':true}"};
    enum operation_kind kind = (enum operation_kind)test_random(OPERATION_KIND_COUNT);
    add(change, kind, change->types.items[test_random(3)].key, names[test_random(COUNT_OF(names))],
        kind == OPERATION_RENAME ? names[test_random(COUNT_OF(names))]
                                 : definitions[test_random(COUNT_OF(definitions))]);
}

/* Every stored value ends under a field with the same source, alone, or is dropped. */
static void check_revision(const struct revision *revision)
{
    CHECK(record_type_check(revision->after, &(struct error){0}));
    struct fields was = record_type_fields(test_arena, revision->before);
    struct fields is = record_type_fields(test_arena, revision->after);
    json_t *landed = json("{}");
    for (const struct field *old = was.items; old < was.items + was.count; old++) {
        const json_t *move = json_object_get(revision->moves, old->name);
        CHECK(!move || !old->is_protected);
        if (json_is_null(move))
            continue;
        const struct field *field = fields_find(is, move ? json_string_value(move) : old->name);
        REQUIRE(field);
        CHECK_TEXT(field->source, old->source);
        CHECK(!old->is_protected || (field->is_protected && field->type == old->type));
        CHECK(!json_object_get(landed, field->name));
        json_object_set(landed, field->name, json_true());
    }
}

TEST(any_change_that_passes_keeps_the_rules_and_leaves_its_input_alone)
{
    size_t passed = 0;
    for (int round = 0; round < 300; round++) {
        struct change change = new_change(), untouched = new_change();
        for (int tries = 0; tries < 30; tries++) {
            add_at_random(&change);
            struct change_outcome outcome = change_transform(test_arena, &change);
            CHECK(!outcome.failure != !outcome.revisions);
            change.operation_count -= outcome.failure != NULL;
            for (const struct revision *each = outcome.revisions; each; each = each->next)
                check_revision(each);
        }
        passed += change.operation_count;
        for (size_t i = 0; i < change.types.count; i++)
            CHECK(json_equal(fields_schema(test_arena, change.types.items[i].own),
                             fields_schema(test_arena, untouched.types.items[i].own)));
    }
    CHECK(passed > 1000);
}
