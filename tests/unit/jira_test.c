/* Reading Jira's bodies, ordering them, and paging by offset. */
#include "tests/support/test.h"
#include "workers/jira/offsets.h"
#include "workers/jira/task.h"

#define NOW_US (INT64_C(1800000000) * MICROSECONDS_PER_SECOND)

static struct jira_webhook read_fields(const char *fields)
{
    const char *body =
        arena_format(test_arena,
                     "{\"webhookEvent\":\"jira:issue_updated\",\"timestamp\":1550287081752,"
                     "\"issue\":{\"id\":\"7\",\"key\":\"IF-7\",\"fields\":{%s}}}",
                     fields);
    return jira_read_webhook(test_arena, bytes_of(body), "customfield_1", NOW_US);
}

TEST(reads_an_issue_of_either_deployment)
{
    struct jira_issue issue =
        read_fields(
            "\"updated\":\"2019-02-15T19:18:01.707-0800\",\"duedate\":\"2019-03-01\","
            "\"customfield_1\":\"2019-02-20T23:30:00.000-0800\",\"timeoriginalestimate\":7200,"
            "\"aggregatetimeoriginalestimate\":9000,\"summary\":\"a\\u0000b\","
            "\"status\":{\"name\":\"Shipped\",\"statusCategory\":{\"key\":\"done\"}},"
            "\"assignee\":{\"name\":\"ann\",\"key\":\"JIRAUSER1\",\"accountId\":\"5:a\"}")
            .issue;
    CHECK_INTEGER(issue.version.updated_us, 1550287081707000);
    CHECK_INTEGER(issue.version.sent_us, 1550287081752000);
    CHECK_TEXT(date_text(issue.values.start).text, "2019-02-20");
    CHECK_TEXT(date_text(issue.values.due).text, "2019-03-01");
    CHECK_INTEGER(issue.values.estimate_seconds, 7200);
    CHECK_TEXT(issue.values.summary, "ab");
    CHECK_TEXT(issue.values.assignee_ids, "5:a\nJIRAUSER1\nann");
    CHECK(issue.values.is_done && !issue.values.unreadable);
}

TEST(tells_absent_from_null_from_unreadable)
{
    CHECK_INTEGER(read_fields("").issue.given, JIRA_BIT(JIRA_KEY));
    struct jira_issue issue = read_fields("\"duedate\":null,\"timeoriginalestimate\":null").issue;
    CHECK_INTEGER(issue.given, JIRA_BIT(JIRA_KEY) | JIRA_BIT(JIRA_DUE) | JIRA_BIT(JIRA_ESTIMATE));
    CHECK_INTEGER(issue.values.unreadable, 0);

    static const char *const odd[] = {"-1", "1e30", "99999999999999999999", "\"2019-02-30\"",
                                      "[]", "true"};
    for (size_t i = 0; i < COUNT_OF(odd); i++) {
        issue = read_fields(arena_format(test_arena, "\"duedate\":%s,\"timeoriginalestimate\":%s",
                                         odd[i], odd[i]))
                    .issue;
        CHECK_INTEGER(issue.values.unreadable, JIRA_BIT(JIRA_DUE) | JIRA_BIT(JIRA_ESTIMATE));
    }
}

TEST(any_damage_to_a_body_gives_an_issue_with_an_id_or_a_reason)
{
    static const char whole[] =
        "{\"webhookEvent\":\"jira:issue_deleted\",\"timestamp\":1,\"issue\":{\"id\":12,\"fields\":{"
        "\"updated\":\"2019-02-15T19:18:01.707-0800\",\"duedate\":\"2019-03-01\",\"assignee\":{"
        "\"key\":\"a\"}}}}";
    static const char noise[] = "\"{}[]:,-019eT\\\xFF";
    for (int round = 0; round < 5000; round++) {
        char *body = arena_text(test_arena, whole);
        for (size_t left = 1 + test_random(2); left > 0; left--)
            body[test_random(sizeof whole - 1)] = noise[test_random(sizeof noise)];
        struct jira_webhook webhook =
            jira_read_webhook(test_arena, (struct bytes){body, sizeof whole - 1}, NULL, NOW_US);
        CHECK(webhook.kind != JIRA_WEBHOOK_ISSUE || webhook.issue.id);
        CHECK((webhook.kind == JIRA_WEBHOOK_UNREADABLE) == (webhook.error != NULL));
    }
}

static bool apply(struct jira_task *task, int news, int64_t updated_us, int64_t sent_us)
{
    struct jira_issue issue = {
        "7", {updated_us, sent_us}, JIRA_BIT(JIRA_ESTIMATE), {.estimate_seconds = sent_us}, news};
    return jira_task_apply(task, &issue, NOW_US);
}

TEST(bodies_are_ordered_by_updated_and_then_by_timestamp)
{
    struct jira_task task = jira_task_new();
    CHECK(apply(&task, JIRA_CHANGED, 10, 50));
    CHECK(!apply(&task, JIRA_CHANGED, 9, 60));
    CHECK(!apply(&task, JIRA_CHANGED, 10, 49));
    CHECK(apply(&task, JIRA_CHANGED, 10, 50));
    CHECK(apply(&task, JIRA_CHANGED, 11, 40));
    CHECK(!apply(&task, JIRA_CHANGED, 0, 39));
    CHECK(apply(&task, JIRA_CHANGED, 0, 41));
    CHECK_INTEGER(task.values.estimate_seconds, 41);
}

TEST(a_body_with_no_updated_beats_a_poll_that_is_older_than_one_it_beat)
{
    for (int dated_comes_first = 0; dated_comes_first <= 1; dated_comes_first++) {
        struct jira_task task = jira_task_new();
        apply(&task, JIRA_CHANGED, dated_comes_first ? 10 : 0, dated_comes_first ? 11 : 21);
        apply(&task, JIRA_CHANGED, dated_comes_first ? 0 : 10, dated_comes_first ? 21 : 11);
        CHECK(apply(&task, JIRA_CHANGED, 0, 22));
        CHECK(!apply(&task, JIRA_FETCHED, 9, 30));
        CHECK_INTEGER(task.values.estimate_seconds, 22);
        CHECK(apply(&task, JIRA_FETCHED, 20, 31));
    }
}

TEST(a_tombstone_beats_all_that_is_not_later)
{
    struct jira_task task = jira_task_new();
    CHECK(apply(&task, JIRA_DELETED, 10, 20));
    CHECK(!apply(&task, JIRA_CHANGED, 10, 30) && !apply(&task, JIRA_CHANGED, 0, 31));
    CHECK(!apply(&task, JIRA_FETCHED, 10, NOW_US + JIRA_SEARCH_LAG_US) && task.deleted_us);
    CHECK(apply(&task, JIRA_CHANGED, 11, 32) && !task.deleted_us);
    CHECK(!apply(&task, JIRA_DELETED, 10, 33) && !task.deleted_us);
}

TEST(an_issue_that_polling_sees_again_returns)
{
    struct jira_task task = jira_task_new();
    CHECK(apply(&task, JIRA_DELETED, 10, 20));
    CHECK(apply(&task, JIRA_FETCHED, 10, NOW_US + JIRA_SEARCH_LAG_US + 1) && !task.deleted_us);
    CHECK(apply(&task, JIRA_MISSING, 0, 0) && task.deleted_us);
    CHECK(!apply(&task, JIRA_CHANGED, 9, 9) && task.deleted_us);
    CHECK(apply(&task, JIRA_FETCHED, 10, NOW_US) && !task.deleted_us);
}

TEST(partial_bodies_in_any_order_and_any_number_of_times_give_one_task)
{
    for (int round = 0; round < 2000; round++) {
        struct jira_issue history[6];
        struct jira_task in_order = jira_task_new(), jumbled = jira_task_new();
        int64_t updated_us = 0;
        for (int i = 0; i < (int)COUNT_OF(history); i++) {
            bool deletes = i == COUNT_OF(history) - 1 && test_random(2);
            updated_us = deletes ? updated_us : 10 * (i + 1);
            history[i] =
                (struct jira_issue){"7",
                                    {test_random(4) ? updated_us : 0, 10 * (i + 1) + 1},
                                    (unsigned)test_random(JIRA_BIT(JIRA_FIELD_COUNT)),
                                    {.is_done = i % 2, .estimate_seconds = i, .start = i, .due = i},
                                    deletes ? JIRA_DELETED : JIRA_CHANGED};
            jira_task_apply(&in_order, &history[i], NOW_US);
        }
        for (unsigned sent = 0; sent != (1U << COUNT_OF(history)) - 1;) {
            size_t i = test_random(COUNT_OF(history));
            jira_task_apply(&jumbled, &history[i], NOW_US);
            sent |= 1U << i;
        }
        struct jira_values a = in_order.values, b = jumbled.values;
        CHECK(a.is_done == b.is_done && a.estimate_seconds == b.estimate_seconds &&
              a.start == b.start && a.due == b.due);
        CHECK_INTEGER(jumbled.deleted_us, in_order.deleted_us);
    }
}

enum {
    ISSUE_COUNT = 200
};

/* Moves an issue to the end as an edit does, or deletes it. Returns how many are left. */
static size_t disturb(struct jira_place *site, size_t count, int64_t now_us)
{
    size_t index = test_random(count);
    struct jira_place moved = {site[index].id, now_us};
    memmove(site + index, site + index + 1, (count - index - 1) * sizeof *site);
    site[count - 1] = moved;
    return count - (test_random(3) == 0);
}

TEST(paging_by_offset_reads_each_issue_once_although_some_have_no_id)
{
    for (int round = 0; round < 500; round++) {
        struct jira_place site[ISSUE_COUNT];
        size_t page_size = 1 + test_random(60), rarity = 1 + test_random(10), read_count = 0;
        for (size_t i = 0; i < ISSUE_COUNT; i++)
            site[i] = (struct jira_place){test_random(rarity) ? (int64_t)i + 1 : 0, 1};

        struct jira_offsets offsets = {0};
        for (int pages = 0; read_count < ISSUE_COUNT; pages++) {
            size_t start = (size_t)offsets.offset, size = MIN(page_size, ISSUE_COUNT - start),
                   first;
            REQUIRE(pages < ISSUE_COUNT && jira_offsets_turn(&offsets, site + start, size, &first));
            REQUIRE(start + first == read_count);
            read_count = start + size;
        }
    }
}

TEST(paging_by_offset_skips_nothing_while_issues_are_edited_and_deleted)
{
    for (int round = 0; round < 500; round++) {
        struct jira_place site[ISSUE_COUNT];
        int64_t read_us[ISSUE_COUNT + 1] = {0}, now_us = 1000;
        size_t count = ISSUE_COUNT, page_size = 2 + test_random(60), ties = 1 + test_random(250);
        for (size_t i = 0; i < count; i++)
            site[i] = (struct jira_place){(int64_t)i + 1, (int64_t)(i / ties) + 1};

        struct jira_offsets offsets = {0};
        for (int pages = 0;; pages++) {
            REQUIRE(pages < 5000);
            for (size_t left = pages < 10 ? test_random(15) : 0; left > 0; left--)
                count = disturb(site, count, ++now_us);
            size_t start = MIN((size_t)offsets.offset, count), size = MIN(page_size, count - start),
                   first;
            if (!jira_offsets_turn(&offsets, site + start, size, &first))
                continue;
            for (size_t i = start + first; i < start + size; i++)
                read_us[site[i].id] = site[i].updated_us;
            if (start + size == count)
                break;
        }
        for (size_t i = 0; i < count; i++)
            CHECK_INTEGER(read_us[site[i].id], site[i].updated_us);
    }
}
