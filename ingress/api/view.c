/* The SQL made here is pieced together from the routes' own text. Values are always parameters. */
#include "ingress/api/view.h"

#include "ingress/api/wire.h"

#define WHOLE_OBJECT "to_json(shown.*) AS object"

const char *api_view_select(struct api_call *call, const struct api_view *view, const char *columns,
                            const struct api_field *filters)
{
    struct buffer *sql = buffer_new(call->arena);
    buffer_format(sql, "SELECT %s FROM (%s) AS shown WHERE (%s)", columns, view->select,
                  view->where ? view->where : "true");
    for (const struct api_field *filter = filters; filter && filter->name; filter++)
        if (api_argument(call, filter->name) && filter->condition)
            buffer_format(sql, " AND (%s)", filter->condition);
        else if (api_argument(call, filter->name))
            buffer_format(sql, " AND \"%s\" %s :%s", filter->column ? filter->column : filter->name,
                          filter->comparison ? filter->comparison : "=", filter->name);
    return buffer_text(sql);
}

struct db_result *api_view_send_find(struct api_call *call, const struct api_view *view,
                                     const char *key)
{
    const char *name = api_view_key(view);
    const char *match =
        view->match ? view->match : arena_format(call->arena, "\"%s\" = :%s", name, name);
    const char *sql = arena_format(call->arena, "%s AND (%s)",
                                   api_view_select(call, view, WHOLE_OBJECT, NULL), match);
    return api_send(call, sql, DB_ARGUMENTS({name, key}));
}

json_t *api_view_find(struct api_call *call, const struct api_view *view, const char *key)
{
    const struct db_result *result = api_view_send_find(call, view, key);
    db_wait(call->transaction);
    return api_parse_row(call->arena, db_text(db_row(result, 0), "object"));
}

void api_view_narrow(struct api_call *call, const char *condition)
{
    buffer_format(call->listing.conditions, " AND (%s)", condition);
}

static const char *place_of(const struct api_call *call, const struct api_view *view)
{
    if (call->listing.place)
        return call->listing.place;
    if (view->place)
        return view->place;
    return view->key ? "_place" : "id";
}

static const char *select_page(struct api_call *call, const struct api_view *view,
                               const struct api_field *filters)
{
    const struct api_listing *listing = &call->listing;
    const char *place = place_of(call, view);
    /* One row more than the page holds tells whether there is another page. */
    const char *order = arena_format(call->arena, "ORDER BY %s %s LIMIT :limit + 1", place,
                                     listing->ascends ? "ASC" : "DESC");
    const char *const *alternatives =
        listing->alternatives ? listing->alternatives : API_CHOICES("true");

    /* The page is picked first, so that no plan makes JSON of rows that it then discards. */
    struct buffer *sql = buffer_new(call->arena);
    buffer_add_text(sql, "SELECT " WHOLE_OBJECT " FROM (SELECT * FROM (");
    for (size_t i = 0; alternatives[i]; i++) {
        buffer_format(sql, "%s(%s%s AND (%s)", i ? " UNION ALL " : "",
                      api_view_select(call, view, "*", filters), buffer_text(listing->conditions),
                      alternatives[i]);
        if (api_argument(call, "cursor"))
            buffer_format(sql, " AND %s %s :cursor", place, listing->ascends ? ">" : "<");
        buffer_format(sql, " %s)", order);
    }
    buffer_format(sql, ") AS found %s) AS shown %s", order, order);
    return buffer_text(sql);
}

json_t *api_view_list(struct api_call *call, const struct api_view *view,
                      const struct api_field *filters)
{
    const char *place = place_of(call, view);
    const struct db_result *rows = api_query(call, select_page(call, view, filters), NULL);

    size_t limit = (size_t)json_get_integer(call->input, "limit");
    json_t *objects = json_array();
    const char *next_cursor = NULL;
    for (size_t i = 0; i < MIN(rows->row_count, limit); i++) {
        json_t *object = must(api_parse_row(call->arena, db_text(db_row(rows, i), "object")));
        if (i + 1 == limit && rows->row_count > limit)
            next_cursor = arena_text(call->arena, json_get_text(object, place));
        api_view_present(call, view, object);
        json_array_append(objects, object);
    }
    return json_keep(call->arena,
                     json_pack("{so, ss?}", "data", objects, "nextCursor", next_cursor));
}

void api_view_present(struct api_call *call, const struct api_view *view, json_t *object)
{
    if (view->present)
        view->present(call, object);
    const char *name;
    json_t *value;
    void *next;
    json_object_foreach_safe (object, next, name, value)
        if (name[0] == '_')
            json_object_del(object, name);
}
