/* Reading objects through a view: one by its key, or a page of them. */
#pragma once

#include "ingress/api/call.h"

/* Sends the look-up of one object. Its result has a row if the caller sees that object. */
struct db_result *api_view_send_find(struct api_call *call, const struct api_view *view,
                                     const char *key);

/* The object of that key, or NULL. */
json_t *api_view_find(struct api_call *call, const struct api_view *view, const char *key);

/* SQL for `columns` of the rows that pass those of the `filters` that are bound to a value. */
const char *api_view_select(struct api_call *call, const struct api_view *view, const char *columns,
                            const struct api_field *filters);

/* Keeps the call's list to the rows that meet `condition`. */
void api_view_narrow(struct api_call *call, const char *condition);

/* A page, by the call's `limit`, `cursor` and `listing`, as `data` and `nextCursor`. */
json_t *api_view_list(struct api_call *call, const struct api_view *view,
                      const struct api_field *filters);

/* Makes an object that was found fit to be shown. */
void api_view_present(struct api_call *call, const struct api_view *view, json_t *object);
