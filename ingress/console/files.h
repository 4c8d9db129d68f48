/* The console's files, as cmake/files_to_source.cmake embeds them. */
#pragma once

#include "common/base/basics.h"

struct console_file {
    const char *name; /* under ingress/console */
    const char *etag; /* with its quotes */
    struct bytes plain, gzipped;
};

/* Ends with {0}. */
extern const struct console_file console_files[];
