#include "common/load/people.h"

#include "common/db/rows.h"
#include "common/load/people.sql.h"

const char *load_days_between(struct arena *arena, int32_t first, int32_t last)
{
    return arena_format(arena, "{[%s,%s]}", date_text(first).text, date_text(last).text);
}

static void read_settings(struct arena *arena, struct load_person *person, struct db_row row)
{
    const char *config = db_text(row, "config");
    person->policy =
        load_policy_read(config ? json_parse(arena, bytes_of(config), &(struct error){0}) : NULL);
    person->weekly_hours = db_integer(row, "weekly_hours");
}

static struct load_item read_item(struct db_row row)
{
    return (struct load_item){
        .id = db_uuid(row, "id"),
        .kind = (enum load_kind)db_integer(row, "kind"),
        .amount = db_integer(row, "amount"),
        .start = db_text(row, "start") ? (int32_t)db_integer(row, "start") : DATE_NONE,
        .end = (int32_t)db_integer(row, "end"),
    };
}

struct load_person *load_read_people(struct db_transaction *transaction,
                                     const struct load_request *requests, size_t count)
{
    struct arena *arena = transaction->arena;
    struct db_rows *rows = db_rows_new(arena);
    struct buffer **items = ARENA_ARRAY(arena, struct buffer *, count);
    for (size_t i = 0; i < count; i++) {
        db_put_uuid(rows, "resource_id", requests[i].resource_id);
        db_put_text(rows, "days", requests[i].days);
        items[i] = buffer_new(arena);
    }
    const struct db_result *settings = db_send_rows(transaction, sql_read_load_people, rows, NULL);
    const struct db_result *found = db_send_rows(transaction, sql_read_load_items, rows, NULL);
    db_wait(transaction);

    for (size_t i = 0; i < found->row_count; i++) {
        struct load_item item = read_item(db_row(found, i));
        buffer_add(items[db_integer(db_row(found, i), "index")], &item, sizeof item);
    }
    struct load_person *people = ARENA_ARRAY(arena, struct load_person, count);
    for (size_t i = 0; i < settings->row_count; i++) {
        int64_t index = db_integer(db_row(settings, i), "index");
        read_settings(arena, &people[index], db_row(settings, i));
        people[index].items = (struct load_item *)items[index]->data;
        people[index].item_count = items[index]->size / sizeof(struct load_item);
    }
    return people;
}
