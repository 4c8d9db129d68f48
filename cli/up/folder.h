/* The private folder in which `up` keeps its data, keys and logs. */
#pragma once

#include "common/base/json.h"

struct folder {
    struct arena *arena;
    const char *path; /* absolute */
    json_t *memory;   /* texts that the next start must know: keys, passwords, ports */
    int lock, children_lock;
};

/*
 * Makes the folder if need be, and holds it against any other `up` until this process ends.
 * A NULL `path` is the default. Waits for the children of a killed `up` to go.
 */
MUST_CHECK bool folder_open(struct folder *folder, struct arena *arena, const char *path,
                            struct error *error);

const char *folder_path(const struct folder *folder, const char *name);

MUST_CHECK bool folder_make(const struct folder *folder, const char *name, struct error *error);

/* These two are atomic, and on disk when they return. */
MUST_CHECK bool folder_write(const struct folder *folder, const char *name, const char *text,
                             struct error *error);
MUST_CHECK bool folder_rename(const struct folder *folder, const char *from, const char *to,
                              struct error *error);

/* What was remembered under `name`, or NULL. */
const char *folder_recall(const struct folder *folder, const char *name);
MUST_CHECK bool folder_remember(struct folder *folder, const char *name, const char *text,
                                struct error *error);

/* The secret under `name`, which is made the first time. NULL on failure. */
const char *folder_secret(struct folder *folder, const char *name, struct error *error);
