/* A runner's file, NAME.json in HOOKFLEET_RUNNERS: the command behind the job type run.NAME. */
#pragma once

#include "common/base/json.h"

/* What a command may do. Lists of text are JSON arrays, or NULL where the file has none. */
struct capability_profile {
    bool is_confined; /* the file has a profile, so the command gets only what that grants */
    bool network;
    const json_t *write; /* paths */
    int memory_mib;      /* 0 for any amount */
    int cpu_ms;          /* likewise */
    int processes;       /* at one time, if it is confined */
    size_t most_output;
};

struct runner_file {
    const json_t *command;
    const json_t *environment; /* an object of text, or NULL */
    const json_t *tenants;     /* NULL if all may call it */
    int timeout_ms;
    struct capability_profile profile;
};

/* An error begins with the field that is wrong, and shows none of the values. */
MUST_CHECK bool runner_file_parse(struct arena *arena, struct bytes text, struct runner_file *file,
                                  struct error *error);

/*
 * Reads the file afresh. `name` must be one that jobs_type_is_public() allows. The error is
 * ERROR_INVALID if the tenant has no such runner or its file is wrong.
 */
MUST_CHECK bool runner_file_load(struct arena *arena, const char *name, const char *tenant,
                                 struct runner_file *file, struct error *error);
