/* The settings that `up` decides, which its roles inherit and people source from a file. */
#pragma once

#include "cli/up/folder.h"

/* Changes a setting, for this process and its children. */
MUST_CHECK bool environment_set(const char *name, const char *value, struct error *error);

/* Sets each key that was not given to the folder's own. */
MUST_CHECK bool environment_settle_keys(struct folder *folder, struct error *error);

/* Writes the folder's `env`. */
MUST_CHECK bool environment_write(const struct folder *folder, struct error *error);

/* `text` as one word for a shell. */
const char *shell_word(struct arena *arena, const char *text);
