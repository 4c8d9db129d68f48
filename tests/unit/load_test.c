/* The load rules, governance, and the dates that they use. */
#include "ingress/api/governance.h"
#include "tests/support/test.h"

#define WEEKDAYS 0x1FU

/* A day of December 2025, whose first was a Monday; 0 is no date. */
static int32_t december(int day)
{
    return day ? date_or("2025-12-01", 0) + day - 1 : DATE_NONE;
}

static struct load_item task(double hours, int start, int due)
{
    return (struct load_item){
        .kind = LOAD_TASK, (int64_t)(hours * 3600), december(start), december(due)};
}

static struct load_item booking(enum load_kind kind, int percent, int start, int end)
{
    return (struct load_item){.kind = kind, INT64_C(100) * percent, december(start), december(end)};
}

#define PERSON(hours, ...)                                                                         \
    (&(struct load_person){load_policy_read(NULL), INT64_C(100) * (hours),                         \
                           (struct load_item[]){__VA_ARGS__},                                      \
                           COUNT_OF(((struct load_item[]){__VA_ARGS__}))})

/* As "first-last hard/soft/tasks CLASS" for each run. */
static const char *load_of(const struct load_person *person)
{
    struct buffer *text = buffer_new(test_arena);
    struct load_runs runs = load_calculate(test_arena, person);
    for (size_t i = 0; i < runs.count; i++) {
        const struct load_run *run = &runs.items[i];
        buffer_format(text, "%s%d-%d %s/%s/%s %s", i ? ", " : "", run->first - december(1) + 1,
                      run->last - december(1) + 1, load_percent_text(run->percent[LOAD_HARD]).text,
                      load_percent_text(run->percent[LOAD_SOFT]).text,
                      load_percent_text(run->percent[LOAD_TASK]).text,
                      load_class_name(run->classification));
    }
    return buffer_text(text);
}

TEST(a_task_is_spread_over_its_days_or_the_five_up_to_its_due_date)
{
    CHECK_TEXT(load_of(PERSON(40, task(40, 0, 20))), "16-20 0/0/100 WARNING");
    CHECK_TEXT(load_of(PERSON(40, task(20, 15, 17))), "15-17 0/0/83.33 WARNING");
    CHECK_TEXT(load_of(PERSON(40, task(40, 15, 20))), "15-20 0/0/83.33 WARNING");
    CHECK_TEXT(load_of(PERSON(40, task(4, 18, 18))), "18-18 0/0/50 NONE");
    CHECK_TEXT(load_of(PERSON(40, task(10, 22, 16))), "12-16 0/0/25 NONE");
}

TEST(the_cap_is_for_each_task_and_day)
{
    CHECK_TEXT(load_of(PERSON(16, task(80, 0, 20))), "16-20 0/0/200 CRITICAL");
    struct load_item large = task(99, 18, 18);
    CHECK_TEXT(load_of(PERSON(40, large, large, large, large, large, large)),
               "18-18 0/0/1200 CRITICAL");
}

TEST(some_tasks_have_no_load)
{
    CHECK_TEXT(load_of(PERSON(40, task(8, 0, 0), task(8, 15, 0), task(0, 0, 20))), "");
    CHECK_TEXT(load_of(PERSON(40, task(80000, 1, 2 + LOAD_LONGEST_DAYS))), "");
    CHECK_TEXT(load_of(PERSON(40, task(3654, 1, 1 + LOAD_LONGEST_DAYS))), "1-3654 0/0/12.5 NONE");
}

TEST(shares_are_summed_before_rounding_and_thresholds_see_the_rounded_sum)
{
    struct load_item third = task(8, 15, 17);
    CHECK_TEXT(load_of(PERSON(40, third, third, third)), "15-17 0/0/100 WARNING");
    /* 36 s a day is 0.125%, here in three parts that each have endless decimals. */
    struct load_item part = {.kind = LOAD_TASK, 36, december(1), december(3)};
    CHECK_TEXT(load_of(PERSON(40, part, part, part)), "1-3 0/0/0.13 NONE");
    struct load_item second = {.kind = LOAD_TASK, 1, december(1), december(1)};
    CHECK_TEXT(load_of(PERSON(40, task(8, 1, 1), second)), "1-1 0/0/100 WARNING");
    CHECK_TEXT(load_of(PERSON(40, task(8, 1, 1), second, second)), "1-1 0/0/100.01 CRITICAL");
    CHECK_TEXT(load_of(PERSON(40, booking(LOAD_HARD, 80, 1, 1))), "1-1 80/0/0 NONE");
}

TEST(soft_allocations_warn_but_are_never_critical)
{
    CHECK_TEXT(load_of(PERSON(40, booking(LOAD_HARD, 50, 14, 17), booking(LOAD_SOFT, 30, 17, 22),
                              task(24, 0, 20))),
               "14-15 50/0/0 NONE, 16-16 50/0/60 CRITICAL, 17-17 50/30/60 CRITICAL, "
               "18-20 0/30/60 WARNING, 21-22 0/30/0 NONE");
    CHECK_TEXT(load_of(PERSON(40, booking(LOAD_SOFT, 300, 1, 1))), "1-1 0/300/0 WARNING");
}

TEST(working_days_carry_all_but_a_task_that_has_none)
{
    struct load_person *person =
        PERSON(40, task(20, 0, 9), task(4, 13, 14), booking(LOAD_HARD, 10, 19, 22));
    person->policy.working_days = WEEKDAYS;
    CHECK_TEXT(load_of(person), "3-5 0/0/50 NONE, 8-9 0/0/50 NONE, 13-14 0/0/25 NONE, "
                                "19-19 10/0/0 NONE, 22-22 10/0/0 NONE");
    person = PERSON(48, task(8, 6, 7));
    person->policy.working_days = WEEKDAYS | 0x20;
    CHECK_TEXT(load_of(person), "6-6 0/0/100 WARNING");
}

TEST(the_largest_inputs_do_not_overflow)
{
    struct load_item huge = {.kind = LOAD_TASK, LOAD_LARGEST_ESTIMATE, december(1), december(3654)};
    CHECK_TEXT(load_of(PERSON(LOAD_LARGEST_CAPACITY / 100, huge)), "1-3654 0/0/8.16 NONE");
}

TEST(each_day_is_the_sum_of_its_shares_in_any_order)
{
    for (int round = 0; round < 300; round++) {
        struct load_item items[12];
        struct load_person person = {load_policy_read(NULL), 1000 + (int64_t)test_random(4000),
                                     items, COUNT_OF(items)};
        person.policy.working_days = test_random(2) ? 0 : (unsigned)test_random(128);
        for (size_t i = 0; i < COUNT_OF(items); i++) {
            int start = (int)test_random(25), end = 1 + (int)test_random(25);
            items[i] = i % 4 ? task((double)test_random(300) / 7, start, end)
                             : booking((enum load_kind)test_random(2), 1 + start, end, end + start);
        }
        const char *expected = load_of(&person);
        for (size_t i = COUNT_OF(items); i > 1; i--) {
            size_t other = test_random(i);
            struct load_item swapped = items[other];
            items[other] = items[i - 1];
            items[i - 1] = swapped;
        }
        CHECK_TEXT(load_of(&person), expected);

        struct load_runs runs = load_calculate(test_arena, &person);
        for (int32_t date = december(1) - 40; date < december(60); date++) {
            int64_t difference = 0, share;
            for (size_t i = 0; i < runs.count; i++)
                if (runs.items[i].first <= date && date <= runs.items[i].last)
                    difference = load_total(&runs.items[i]);
            for (size_t i = 0; i < COUNT_OF(items); i++)
                difference -= load_share(&person, &items[i], date, &share) ? share : 0;
            CHECK(-5 <= difference && difference <= 5); /* each of nine shares is rounded */
        }
    }
}

static struct governance_ruling judge(int percent, int start, int end,
                                      const struct load_item *replaced)
{
    struct load_item wanted = booking(LOAD_SOFT, percent, start, end);
    return governance_judge(test_arena,
                            PERSON(40, task(16, 0, 20), task(16, 0, 22), task(16, 25, 25), wanted),
                            &wanted, replaced);
}

TEST(governance_takes_the_peak_of_the_daily_sums)
{
    CHECK_INTEGER(judge(20, 1, 24, NULL).verdict, GOVERNANCE_ALLOWED);
    CHECK_INTEGER(judge(30, 1, 24, NULL).verdict, GOVERNANCE_NEEDS_JUSTIFICATION);
    struct governance_ruling ruling = judge(31, 1, 24, NULL);
    CHECK_INTEGER(ruling.verdict, GOVERNANCE_OVER_HARD_CAP);
    CHECK_TEXT(date_text(ruling.peak.first).text, "2025-12-18");
    CHECK_INTEGER(load_total(&ruling.peak), 11100);
}

TEST(governance_judges_only_the_days_that_a_change_makes_heavier)
{
    struct load_item old = booking(LOAD_HARD, 50, 18, 20);
    CHECK_INTEGER(judge(50, 10, 24, &old).verdict, GOVERNANCE_ALLOWED);
    CHECK_INTEGER(judge(51, 18, 18, &old).verdict, GOVERNANCE_OVER_HARD_CAP);
    CHECK_INTEGER(judge(1, 18, 25, &old).verdict, GOVERNANCE_OVER_HARD_CAP);
}

TEST(only_real_dates_are_read)
{
    static const char *const bad[] = {"2025-02-29", "2025-13-01", "2025-00-10", "0999-01-01",
                                      "2025-1-011", "2025-01-1",  "9999999999", "2025--1--1",
                                      "2025/01/01", "",           NULL};
    for (size_t i = 0; i < COUNT_OF(bad); i++)
        CHECK_INTEGER(date_or(bad[i], DATE_NONE), DATE_NONE);
    int32_t first = date_or("1000-01-01", 0), last = date_or("9999-12-31", 0);
    for (int round = 0; round < 2000; round++) {
        int32_t date = first + (int32_t)test_random((size_t)(last - first) + 1);
        CHECK_INTEGER(date_or(date_text(date).text, DATE_NONE), date);
    }
    CHECK_INTEGER(date_weekday(date_or("1969-12-28", 0)), 6);
}
