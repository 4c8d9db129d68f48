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
        if (api_argument(call, filter->name))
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

json_t *api_view_found(struct api_call *call, const struct db_result *result)
{
    return api_parse_row(call->arena, db_text(db_row(result, 0), "object"));
}

json_t *api_view_find(struct api_call *call, const struct api_view *view, const char *key)
{
    const struct db_result *result = api_view_send_find(call, view, key);
    db_wait(call->transaction);
    return api_view_found(call, result);
}

json_t *api_view_list(struct api_call *call)
{
    const struct api_view *view = call->route->view;
    const char *place = view->key ? "_place" : "id";
    struct buffer *sql = buffer_new(call->arena);
    /* The page is picked first, so that no plan makes JSON of rows that it then discards. */
    buffer_format(sql, "SELECT " WHOLE_OBJECT " FROM (%s",
                  api_view_select(call, view, "*", call->route->fields));
    if (api_argument(call, "cursor"))
        buffer_format(sql, " AND %s < :cursor", place);
    /* One row more than the page holds tells whether there is another page. */
    buffer_format(sql, " ORDER BY %s DESC LIMIT :limit + 1) AS shown ORDER BY %s DESC", place,
                  place);
    const struct db_result *rows = api_query(call, buffer_text(sql), NULL);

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
