/* Reading load: one person's, the team's, and what makes up a day. */
#include "common/base/clock.h"
#include "common/db/rows.h"
#include "common/load/people.h"
#include "ingress/api/csv.h"
#include "ingress/api/formats.h"
#include "ingress/api/resources/load.sql.h"
#include "ingress/api/resources/resources.h"

enum {
    USUAL_DAYS = 28,
    MOST_DAYS = 1096,
    MOST_PAGE_CELLS = 50000, /* people times days */
    MOST_CSV_CELLS = 250000,
};

/* The stored load of some people over a range. It is read through once, in order. */
struct sheet {
    int32_t from, to;
    const struct db_result *rows;
    size_t next_row;
};

struct cell {
    int32_t date;
    int64_t hard, soft, task;
    const char *classification;
};

static bool read_range(struct api_call *call, struct sheet *sheet)
{
    int32_t today = date_in_zone(call->caller.time_zone, clock_now_us());
    int32_t from = date_or(api_argument(call, "from"), today);
    *sheet = (struct sheet){from, date_or(api_argument(call, "to"), from + USUAL_DAYS - 1)};
    if (sheet->to < sheet->from)
        return api_invalid(call, "to must not be before from");
    if (sheet->to - sheet->from >= MOST_DAYS)
        return api_invalid(call, "from and to may span at most %d days", MOST_DAYS);
    return true;
}

static size_t day_count(const struct sheet *sheet)
{
    return (size_t)(sheet->to - sheet->from) + 1;
}

static void read_sheet(struct api_call *call, struct sheet *sheet, struct db_rows *people)
{
    sheet->rows = db_send_rows(
        call->transaction, sql_read_daily_load, people,
        DB_ARGUMENTS({"from", date_text(sheet->from).text}, {"to", date_text(sheet->to).text}));
    db_wait(call->transaction);
}

static struct cell next_cell(struct sheet *sheet, size_t person, int32_t date)
{
    struct db_row row = db_row(sheet->rows, sheet->next_row);
    if (sheet->next_row == sheet->rows->row_count || (size_t)db_integer(row, "index") != person ||
        db_integer(row, "day") != date)
        return (struct cell){date, .classification = load_class_name(LOAD_NONE)};
    sheet->next_row++;
    return (struct cell){date, db_integer(row, "hard"), db_integer(row, "soft"),
                         db_integer(row, "task"), db_text(row, "classification")};
}

/* The answers are written as text: a tree of a year's days for a whole team would be large. */
static void write_figures(struct buffer *out, struct cell cell)
{
    buffer_format(
        out,
        "\"date\":\"%s\",\"hardLoadPercent\":%s,\"softLoadPercent\":%s,"
        "\"externalTaskLoadPercent\":%s,\"totalLoadPercent\":%s,\"classification\":\"%s\"",
        date_text(cell.date).text, load_percent_text(cell.hard).text,
        load_percent_text(cell.soft).text, load_percent_text(cell.task).text,
        load_percent_text(cell.hard + cell.soft + cell.task).text, cell.classification);
}

static void write_days(struct buffer *out, struct sheet *sheet, size_t person)
{
    for (int32_t date = sheet->from; date <= sheet->to; date++) {
        buffer_add_text(out, date == sheet->from ? "[{" : "},{");
        write_figures(out, next_cell(sheet, person, date));
    }
    buffer_add_text(out, "}]");
}

static bool answer(struct api_call *call, const char *content_type, const struct buffer *body)
{
    call->request->response = (struct http_response){200, content_type, buffer_bytes(body)};
    return true;
}

static struct uuid person_id(const struct api_call *call)
{
    struct uuid id;
    return uuid_parse(api_argument(call, "id"), &id) ? id : (struct uuid){0};
}

static bool show_person(struct api_call *call)
{
    struct sheet sheet;
    if (!read_range(call, &sheet))
        return false;
    struct db_rows *person = db_rows_new(call->arena);
    db_put_uuid(person, "resource_id", person_id(call));
    read_sheet(call, &sheet, person);

    struct buffer *out = buffer_new(call->arena);
    buffer_add_text(out, "{\"data\":");
    write_days(out, &sheet, 0);
    buffer_add_text(out, ",\"nextCursor\":null}");
    return answer(call, NULL, out);
}

/* Up to `most` people, and one more if there are more. */
static const struct db_result *list_team(struct api_call *call, size_t most)
{
    return api_query(call, sql_list_team,
                     DB_ARGUMENTS({"cursor", api_argument(call, "cursor")},
                                  {"most", arena_format(call->arena, "%zu", most + 1)}));
}

static void read_team_sheet(struct api_call *call, struct sheet *sheet,
                            const struct db_result *team, size_t count)
{
    struct db_rows *people = db_rows_new(call->arena);
    for (size_t i = 0; i < count; i++)
        db_put_uuid(people, "resource_id", db_uuid(db_row(team, i), "id"));
    read_sheet(call, sheet, people);
}

static bool show_team(struct api_call *call)
{
    struct sheet sheet;
    if (!read_range(call, &sheet))
        return false;
    size_t most =
        MIN((size_t)json_get_integer(call->input, "limit"), MOST_PAGE_CELLS / day_count(&sheet));
    const struct db_result *team = list_team(call, most);
    size_t count = MIN(team->row_count, most);
    read_team_sheet(call, &sheet, team, count);

    struct buffer *out = buffer_new(call->arena);
    buffer_add_text(out, "{\"data\":[");
    for (size_t i = 0; i < count; i++) {
        buffer_format(out, "%s{\"resourceId\":\"%s\",\"name\":", i ? "," : "",
                      db_text(db_row(team, i), "id"));
        json_write_string(out, bytes_of(db_text(db_row(team, i), "name")));
        buffer_add_text(out, ",\"days\":");
        write_days(out, &sheet, i);
        buffer_add_text(out, "}");
    }
    if (team->row_count > count)
        buffer_format(out, "],\"nextCursor\":\"%s\"}", db_text(db_row(team, count - 1), "id"));
    else
        buffer_add_text(out, "],\"nextCursor\":null}");
    return answer(call, NULL, out);
}

static void write_csv_line(struct buffer *out, struct db_row person, struct cell cell)
{
    buffer_format(out, "%s,", db_text(person, "id"));
    csv_write_text(out, db_text(person, "name"));
    buffer_add_text(out, ",");
    csv_write_text(out, db_text(person, "email"));
    buffer_format(out, ",%s,%s,%s,%s,%s,%s\r\n", date_text(cell.date).text,
                  load_percent_text(cell.hard).text, load_percent_text(cell.soft).text,
                  load_percent_text(cell.task).text,
                  load_percent_text(cell.hard + cell.soft + cell.task).text, cell.classification);
}

static bool export_team(struct api_call *call)
{
    struct sheet sheet;
    if (!read_range(call, &sheet))
        return false;
    size_t most = MOST_CSV_CELLS / day_count(&sheet);
    const struct db_result *team = list_team(call, most);
    if (team->row_count > most)
        return api_invalid(call, "from and to must be closer: the file would pass %d lines",
                           MOST_CSV_CELLS);
    read_team_sheet(call, &sheet, team, team->row_count);

    struct buffer *out = buffer_new(call->arena);
    buffer_add_text(out, CSV_MARK "resourceId,name,email,date,hardLoadPercent,softLoadPercent,"
                                  "externalTaskLoadPercent,totalLoadPercent,classification\r\n");
    for (size_t i = 0; i < team->row_count; i++)
        for (int32_t date = sheet.from; date <= sheet.to; date++)
            write_csv_line(out, db_row(team, i), next_cell(&sheet, i, date));
    return answer(call, "text/csv; charset=utf-8", out);
}

static struct cell calculate_cell(struct arena *arena, const struct load_person *person,
                                  int32_t date)
{
    struct load_runs runs = load_calculate(arena, person);
    struct load_run day = {0};
    for (size_t i = 0; i < runs.count && runs.items[i].first <= date; i++)
        if (date <= runs.items[i].last)
            day = runs.items[i];
    return (struct cell){date, day.percent[LOAD_HARD], day.percent[LOAD_SOFT],
                         day.percent[LOAD_TASK], load_class_name(day.classification)};
}

static const char *describe_shares(struct api_call *call, const char *sql, struct db_rows *shares)
{
    const struct db_result *described = db_send_rows(call->transaction, sql, shares, NULL);
    db_wait(call->transaction);
    const char *list = db_text(db_row(described, 0), "shares");
    return list ? list : "[]";
}

/* Calculated here and now, so that the figures are those of the parts that are listed. */
static bool explain_day(struct api_call *call)
{
    int32_t date;
    if (!date_read(api_argument(call, "date"), &date))
        return api_invalid(call, "date must be %s", api_date.description);
    struct load_request request = {person_id(call), load_days_between(call->arena, date, date)};
    const struct load_person *person = load_read_people(call->transaction, &request, 1);

    struct db_rows *shares = db_rows_new(call->arena);
    for (size_t i = 0; i < person->item_count; i++) {
        int64_t percent;
        if (!load_share(person, &person->items[i], date, &percent))
            continue;
        db_put_uuid(shares, "item_id", person->items[i].id);
        db_put_integer(shares, "share", percent);
    }
    struct buffer *out = buffer_new(call->arena);
    buffer_add_text(out, "{\"data\":{");
    write_figures(out, calculate_cell(call->arena, person, date));
    buffer_format(out, ",\"allocations\":%s,\"externalTasks\":%s}}",
                  describe_shares(call, sql_describe_allocation_shares, shares),
                  describe_shares(call, sql_describe_task_shares, shares));
    return answer(call, NULL, out);
}

static const struct api_field range[] = {
    {"from", .format = &api_date},
    {"to", .format = &api_date},
    {0},
};

static const struct api_field page[] = {
    {"from", .format = &api_date},
    {"to", .format = &api_date},
    {"limit", API_INTEGER, .least = 1, .most = 1000, .fallback = "50"},
    {"cursor", API_ID},
    {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/resources/{id}/load", "Read a person's load on each day of a range",
     API_LOAD_ACCESS, .fields = range, .view = &api_person_view, .handler = show_person},
    {"GET", "/api/resources/{id}/load/{date}", "Show what makes up a person's load on one day",
     API_LOAD_ACCESS, .view = &api_person_view, .handler = explain_day},
    {"GET", "/api/load", "List the people, each with their load", API_LOAD_ACCESS, .fields = page,
     .handler = show_team},
    {"GET", "/api/load.csv", "Export everybody's load as CSV", API_LOAD_ACCESS, .fields = range,
     .handler = export_team},
    {0},
};

const struct api_resource api_load = {"Load", routes};
