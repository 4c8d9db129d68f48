/* What the three files of tasks share. */
#pragma once

#include "common/rules/task.h"
#include "ingress/api/call.h"

extern const struct api_field task_filters[], task_board_fields[];

/* Locks the task, or refuses the call if row security does not let the caller edit it. */
bool task_lock(struct api_call *call, const char *id);

/* The handlers of the list and of the board. */
bool task_shape_list(struct api_call *call);
bool task_show_board(struct api_call *call);
