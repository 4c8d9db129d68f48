#include "workers/job_types.h"

static const struct job_type job_types[] = {
    {.name = "noop"},
};

const struct job_type *job_type_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(job_types); i++)
        if (text_equal(job_types[i].name, name))
            return &job_types[i];
    return NULL;
}
