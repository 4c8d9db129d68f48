/*
 * From a person's tasks and allocations to their load on each day. All of it is whole numbers, so
 * a sum does not depend on the order of its parts. Percentages and hours are in hundredths.
 */
#pragma once

#include "common/base/json.h"
#include "common/base/uuid.h"
#include "common/rules/date.h"

enum {
    LOAD_LONGEST_DAYS = 3653,         /* ten years, from a task's or an allocation's start to end */
    LOAD_LARGEST_CAPACITY = 1000000,  /* a week */
    LOAD_LARGEST_ESTIMATE = INT32_MAX /* seconds */
};

/* A tenant's settings. Each threshold is passed only by a greater figure. */
struct load_policy {
    int64_t warning, critical, hard_cap, justification;
    unsigned working_days; /* a bit for each weekday, Monday lowest; 0 to use calendar days */
};

/* "MON" to "SUN", then NULL. */
extern const char *const load_weekday_names[];

/* Reads the config of the module resource_intelligence, which may be NULL. */
struct load_policy load_policy_read(const json_t *config);

enum load_kind {
    LOAD_HARD,
    LOAD_SOFT,
    LOAD_TASK,
    LOAD_KIND_COUNT,
};

struct load_item {
    struct uuid id;
    enum load_kind kind;
    int64_t amount;     /* a task's estimate in seconds, or an allocation's percentage */
    int32_t start, end; /* a task may lack either */
};

struct load_person {
    struct load_policy policy;
    int64_t weekly_hours;
    struct load_item *items;
    size_t item_count;
};

enum load_class {
    LOAD_NONE,
    LOAD_WARNING,
    LOAD_CRITICAL,
};

const char *load_class_name(enum load_class classification);

/* Days in a row that have the same load. */
struct load_run {
    int32_t first, last;
    int64_t percent[LOAD_KIND_COUNT];
    enum load_class classification;
};

struct load_runs {
    const struct load_run *items;
    size_t count;
};

/* Every day that has any load, oldest first. */
struct load_runs load_calculate(struct arena *arena, const struct load_person *person);

static inline int64_t load_total(const struct load_run *run)
{
    return run->percent[LOAD_HARD] + run->percent[LOAD_SOFT] + run->percent[LOAD_TASK];
}

/* Whether the item weighs on that day, and if so with how much. */
bool load_share(const struct load_person *person, const struct load_item *item, int32_t date,
                int64_t *percent);

struct load_percent_text {
    char text[28];
};

/* As people write it: 83.33, 12.5 or 100. */
struct load_percent_text load_percent_text(int64_t percent);
