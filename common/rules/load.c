#include "common/rules/load.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Shares are summed in far finer units than are shown: this many to a hundredth of a percent. */
#define FINE INT64_C(100000000)

enum {
    USUAL_WEEK_DAYS = 5, /* that a week's capacity is shared among */
    USUAL_TASK_DAYS = 5, /* of a task that has no start */
    TASK_CAP = 20000,
};

const char *const load_weekday_names[] = {"MON", "TUE", "WED", "THU", "FRI", "SAT", "SUN", NULL};

static int64_t read_threshold(const json_t *config, const char *name, double usual)
{
    const json_t *value = json_object_get(config, name);
    return llround(100 * (json_is_number(value) ? json_number_value(value) : usual));
}

struct load_policy load_policy_read(const json_t *config)
{
    struct load_policy policy = {
        .warning = read_threshold(config, "warningThreshold", 80),
        .critical = read_threshold(config, "criticalThreshold", 100),
        .hard_cap = read_threshold(config, "hardCap", 110),
        .justification = read_threshold(config, "justificationThreshold", 100),
    };
    size_t index;
    json_t *name;
    json_array_foreach (json_object_get(config, "workingDays"), index, name)
        for (unsigned day = 0; load_weekday_names[day]; day++)
            if (text_equal(load_weekday_names[day], json_string_value(name)))
                policy.working_days |= 1U << day;
    return policy;
}

const char *load_class_name(enum load_class classification)
{
    static const char *const names[] = {
        [LOAD_NONE] = "NONE", [LOAD_WARNING] = "WARNING", [LOAD_CRITICAL] = "CRITICAL"};
    return names[classification];
}

static bool is_worked(const struct load_policy *policy, int32_t date)
{
    return !policy->working_days || policy->working_days & (1U << date_weekday(date));
}

/* The days that an item weighs on, and its weight on each. */
struct spread {
    int32_t first, last;
    bool takes_days_off;
    int64_t fine; /* 0 if it has no load */
};

/*
 * Rounded up to the fine unit, so that shares whose true sum ends in exactly a half, such as three
 * thirds of one, are still rounded up in the end.
 */
static int64_t daily_share(const struct load_person *person, int64_t seconds, int64_t day_count)
{
    unsigned week = person->policy.working_days;
    int64_t work = seconds * (week ? __builtin_popcount(week) : USUAL_WEEK_DAYS) * 10000;
    int64_t room = 36 * person->weekly_hours * day_count; /* 36 s is a hundredth of an hour */
    if (work / room >= TASK_CAP)
        return TASK_CAP * FINE;
    /* Long division in two steps, which keeps every product within 64 bits. */
    int64_t rest = work % room * 10000;
    return work / room * FINE + rest / room * 10000 + (rest % room * 10000 + room - 1) / room;
}

static struct spread spread_task(const struct load_person *person, const struct load_item *task)
{
    if (task->end == DATE_NONE || task->amount <= 0)
        return (struct spread){0};
    struct spread spread = {task->start, task->end};
    int64_t day_count = 0;
    if (task->start == DATE_NONE || task->start > task->end) {
        for (spread.first = task->end + 1; day_count < USUAL_TASK_DAYS;)
            day_count += is_worked(&person->policy, --spread.first);
    } else if (task->end - task->start > LOAD_LONGEST_DAYS) {
        return (struct spread){0};
    } else {
        for (int32_t date = task->start; date <= task->end; date++)
            day_count += is_worked(&person->policy, date);
    }
    spread.takes_days_off = day_count == 0;
    spread.fine = daily_share(person, task->amount,
                              day_count ? day_count : (int64_t)task->end - task->start + 1);
    return spread;
}

static struct spread spread_item(const struct load_person *person, const struct load_item *item)
{
    if (item->kind == LOAD_TASK)
        return spread_task(person, item);
    return (struct spread){item->start, item->end, .fine = item->amount * FINE};
}

static int64_t round_half_up(int64_t fine)
{
    return (fine + FINE / 2) / FINE;
}

bool load_share(const struct load_person *person, const struct load_item *item, int32_t date,
                int64_t *percent)
{
    struct spread spread = spread_item(person, item);
    *percent = round_half_up(spread.fine);
    return spread.fine > 0 && spread.first <= date && date <= spread.last &&
           (spread.takes_days_off || is_worked(&person->policy, date));
}

/* Where an item's weight begins, or with a negative weight, where it has ended. */
struct edge {
    int32_t date;
    enum load_kind kind;
    bool takes_days_off;
    int64_t fine;
};

static int compare_edges(const void *left, const void *right)
{
    const struct edge *a = left, *b = right;
    return (a->date > b->date) - (a->date < b->date);
}

/* Soft bookings can warn, but only what is committed is critical. */
static enum load_class classify(const struct load_policy *policy, const struct load_run *day)
{
    if (day->percent[LOAD_HARD] + day->percent[LOAD_TASK] > policy->critical)
        return LOAD_CRITICAL;
    return load_total(day) > policy->warning ? LOAD_WARNING : LOAD_NONE;
}

static void add_day(struct buffer *runs, const struct load_policy *policy, int32_t date,
                    const int64_t fine[static LOAD_KIND_COUNT])
{
    struct load_run day = {date, date};
    for (int kind = 0; kind < LOAD_KIND_COUNT; kind++)
        day.percent[kind] = round_half_up(fine[kind]);
    if (load_total(&day) == 0)
        return;
    day.classification = classify(policy, &day);

    struct load_run *last = runs->size ? (struct load_run *)(runs->data + runs->size) - 1 : NULL;
    if (last && last->last + 1 == date &&
        memcmp(last->percent, day.percent, sizeof day.percent) == 0)
        last->last = date;
    else
        buffer_add(runs, &day, sizeof day);
}

struct load_runs load_calculate(struct arena *arena, const struct load_person *person)
{
    struct edge *edges = ARENA_ARRAY(arena, struct edge, 2 * person->item_count);
    size_t count = 0;
    for (size_t i = 0; i < person->item_count; i++) {
        enum load_kind kind = person->items[i].kind;
        struct spread spread = spread_item(person, &person->items[i]);
        if (spread.fine == 0)
            continue;
        edges[count++] = (struct edge){spread.first, kind, spread.takes_days_off, spread.fine};
        edges[count++] = (struct edge){spread.last + 1, kind, spread.takes_days_off, -spread.fine};
    }
    qsort(edges, count, sizeof *edges, compare_edges);

    struct buffer *runs = buffer_new(arena);
    int64_t on_working_days[LOAD_KIND_COUNT] = {0}, on_days_off[LOAD_KIND_COUNT] = {0};
    int64_t open_count = 0;
    for (size_t i = 0; i + 1 < count; i++) {
        on_working_days[edges[i].kind] += edges[i].fine;
        on_days_off[edges[i].kind] += edges[i].takes_days_off ? edges[i].fine : 0;
        open_count += edges[i].fine > 0 ? 1 : -1;
        for (int32_t date = edges[i].date; open_count > 0 && date < edges[i + 1].date; date++)
            add_day(runs, &person->policy, date,
                    is_worked(&person->policy, date) ? on_working_days : on_days_off);
    }
    return (struct load_runs){(const struct load_run *)runs->data,
                              runs->size / sizeof(struct load_run)};
}

struct load_percent_text load_percent_text(int64_t percent)
{
    struct load_percent_text out;
    int size = snprintf(out.text, sizeof out.text, "%" PRId64 ".%02d", percent / 100,
                        (int)(percent % 100));
    if (percent % 10 == 0)
        out.text[size - (percent % 100 == 0 ? 3 : 1)] = '\0';
    return out;
}
