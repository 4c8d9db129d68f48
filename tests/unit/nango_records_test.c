#include "tests/support/test.h"
#include "workers/nango/records.h"

enum {
    IDS = 4,
    GONE = -1,
};

static struct field age = {"age", "years", .type = FIELD_NUMBER, .is_required = true};

/* What is stored for each id, and whether its last record was rejected. */
struct store {
    int ages[IDS];
    bool is_rejected[IDS];
};

/* Adds a record, and applies it to `store` by itself. */
static void add_at_random(json_t *records, struct store *store)
{
    static const char *const deletions[] = {"DELETED", "deleted"};
    int id = (int)test_random(IDS), years = 1 + (int)test_random(99);
    size_t kind = test_random(3);
    json_t *record = json_pack(
        "{so s{ss}}", "id", test_random(2) ? json_integer(id) : json_sprintf("%d", id),
        "_nango_metadata", "last_action", kind == 0 ? deletions[test_random(2)] : "updated");
    json_object_set_new(record, "years", kind == 1 ? json_integer(years) : json_string("old"));
    json_array_append_new(records, record);
    store->is_rejected[id] = kind == 2;
    if (kind != 2)
        store->ages[id] = kind == 0 ? GONE : years;
}

TEST(a_page_has_the_effect_of_its_records_one_by_one)
{
    for (int round = 0; round < 2000; round++) {
        json_t *records = json_keep(test_arena, json_array());
        struct store expected = {0}, actual = {0};
        for (size_t left = test_random(10); left > 0; left--)
            add_at_random(records, &expected);

        struct record_effects effects =
            records_decide(test_arena, (struct fields){&age, 1}, records);
        CHECK_INTEGER(effects.accepted + effects.rejected, json_array_size(records));
        REQUIRE(effects.count <= IDS);
        for (size_t i = 0; i < effects.count; i++) {
            const struct record_effect *effect = &effects.items[i];
            int id = effect->external_id[0] - '0';
            actual.ages[id] =
                effect->deletes ? GONE : (int)json_get_integer(effect->attributes, "age");
            actual.is_rejected[id] = effect->misfit != NULL;
        }
        for (int id = 0; id < IDS; id++) {
            CHECK_INTEGER(actual.ages[id], expected.ages[id]);
            CHECK_INTEGER(actual.is_rejected[id], expected.is_rejected[id]);
        }
    }
}

TEST(what_has_no_usable_id_is_rejected_as_one)
{
    json_t *records =
        json_keep(test_arena, json_pack("[n i {} {ss} {sf} {ss}]", 7, "id", "", "id", 1.5, "id",
                                        arena_format(test_arena, "%01001d", 0)));
    struct record_effects effects = records_decide(test_arena, (struct fields){&age, 1}, records);
    CHECK_INTEGER(effects.rejected, 6);
    REQUIRE(effects.count == 1);
    CHECK(!effects.items[0].attributes && !effects.items[0].deletes);
}
