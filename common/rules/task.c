#include "common/rules/task.h"

#include <stddef.h>

const char *const task_statuses[] = {"pending",   "in_progress", "review",
                                     "completed", "cancelled",   NULL};
const char *const task_stages[] = {"todo", "in_progress", "review", "done", "cancelled", NULL};
const char *const task_work_item_types[] = {"dossier", "position", "ticket", "generic", NULL};
