/* What a task's fields may hold, whether it comes through the API or from an import. */
#pragma once

/* In characters. */
enum {
    TASK_LONGEST_TITLE = 500,
    TASK_LONGEST_DESCRIPTION = 20000,
    TASK_LONGEST_PRIORITY = 50,
};

/* How long an import of tasks can be undone. */
#define TASK_UNDO_DAYS 30

/* Each ends with NULL. */
extern const char *const task_statuses[], *const task_stages[], *const task_work_item_types[];
