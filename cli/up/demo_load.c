/* The demo's second half: sample Jira issues, and the load that they become. */
#include "cli/table.h"
#include "cli/up/demo.h"
#include "common/base/clock.h"
#include "common/base/crypto.h"
#include "common/rules/date.h"

static const struct sample_issue {
    int engineer;
    int hours, first_day, last_day; /* counted from today */
} issues[] = {
    {.engineer = 1, .hours = 20, .first_day = 0, .last_day = 4},
    {.engineer = 1, .hours = 12, .first_day = 2, .last_day = 3},
    {.engineer = 2, .hours = 20, .first_day = 0, .last_day = 2},
    {.engineer = 2, .hours = 4, .first_day = 4, .last_day = 4},
};

enum {
    ENGINEER_COUNT = 2,
    DAY_COUNT = 5,
};

static const char *engineer_id(struct arena *arena, int number)
{
    return arena_format(arena, "engineer-%d", number);
}

static void send_issue(struct client *client, const char *path, const char *secret, int index,
                       int32_t today)
{
    const struct sample_issue *issue = &issues[index];
    json_t *fields = json_pack(
        "{s:o, s:{s:s}, s:s, s:i, s:s, s:s}", "summary", json_sprintf("Sample task %d", index + 1),
        "assignee", "accountId", engineer_id(client->arena, issue->engineer), "updated",
        clock_text(clock_now_us()).text, "timeoriginalestimate", issue->hours * 3600,
        "customfield_10015", date_text(today + issue->first_day).text, "duedate",
        date_text(today + issue->last_day).text);
    client_send_webhook(
        client, path, arena_format(client->arena, "X-Jira-Webhook-Signature: %s", secret),
        json_pack("{s:s, s:{s:i, s:o, s:o}}", "webhookEvent", "jira:issue_created", "issue", "id",
                  10001 + index, "key", json_sprintf("DEMO-%d", index + 1), "fields", fields));
}

static void send_issues(struct client *client, int32_t today)
{
    for (int number = 1; number <= ENGINEER_COUNT; number++)
        demo_ensure(client, "/api/resources", "externalIds",
                    json_pack("{s:o, s:[s]}", "name", json_sprintf("Engineer %d", number),
                              "externalIds", engineer_id(client->arena, number)));
    json_t *connection =
        demo_ensure(client, "/api/integrations", "baseUrl",
                    json_pack("{s:s, s:s, s:b, s:{s:s}}", "integration", "jira", "baseUrl",
                              "https://jira.example.com", "webhookEnabled", true, "config",
                              "startDateField", "customfield_10015"));
    if (client_failed(client))
        return;
    /* A secret is shown only once, and an earlier start may have been cut short. */
    const char *secret = crypto_random_hex(client->arena, 32);
    client_call(
        client, "PATCH",
        arena_format(client->arena, "/api/integrations/%s", json_get_text(connection, "id")),
        json_pack("{s:{s:s}}", "secrets", "webhookSecret", secret));
    for (int i = 0; i < (int)COUNT_OF(issues); i++)
        send_issue(client, json_get_text(connection, "webhookPath"), secret, i, today);
}

static json_t *read_load(struct client *client, int32_t today)
{
    return client_get(client,
                      arena_format(client->arena, "/api/load?from=%s&to=%s&limit=10",
                                   date_text(today).text, date_text(today + DAY_COUNT - 1).text));
}

/* Whether the samples' hours are all there, at eight hours to 100%. */
static bool is_complete(const json_t *team)
{
    double missing_hours = 0;
    for (size_t i = 0; i < COUNT_OF(issues); i++)
        missing_hours += issues[i].hours;
    for (size_t i = 0; i < json_array_size(team); i++)
        for (size_t day = 0; day < DAY_COUNT; day++) {
            json_t *cell = json_array_get(json_object_get(json_array_get(team, i), "days"), day);
            missing_hours -= 0.08 * json_number_value(json_object_get(cell, "totalLoadPercent"));
        }
    return missing_hours < 1;
}

static void print_load(struct arena *arena, const json_t *team, int32_t today)
{
    const char *texts[1 + DAY_COUNT + 1] = {"PERSON"};
    for (int day = 0; day < DAY_COUNT; day++)
        texts[1 + day] = arena_text(arena, date_text(today + day).text);
    struct table *table = table_new(arena, texts);
    for (size_t i = json_array_size(team); i-- > 0;) {
        const json_t *person = json_array_get(team, i);
        const char *row[1 + DAY_COUNT] = {json_get_text(person, "name")};
        for (size_t day = 0; day < DAY_COUNT; day++) {
            json_t *cell = json_array_get(json_object_get(person, "days"), day);
            const char *classification = json_get_text(cell, "classification");
            row[1 + day] = arena_format(
                arena, "%g%% %s", json_number_value(json_object_get(cell, "totalLoadPercent")),
                text_equal(classification, "NONE") ? "" : classification);
        }
        table_add_row(table, row, COUNT_OF(row));
    }
    printf("\nIt was also sent Jira issues, which became this daily load:\n\n");
    table_print(table, stdout);
}

void demo_show_load(struct client *client, struct supervisor *supervisor)
{
    json_t *module =
        client_get(client, "/api/workspaces/" DEMO_TENANT "/modules/resource_intelligence");
    if (!json_is_true(json_object_get(module, "enabled")))
        return;
    json_t *tenant = json_object_get(client_get(client, "/api/me"), "tenant");
    if (client_failed(client))
        return;
    int32_t today = date_in_zone(json_get_text(tenant, "timeZone"), clock_now_us());

    /* Once the samples have arrived, the people and the connection are the user's to change. */
    const char *last_sample =
        arena_format(client->arena, "/api/events?recordId=%zu", 10000 + COUNT_OF(issues));
    if (json_array_size(client_get(client, last_sample)) == 0) {
        send_issues(client, today);
        int64_t began_ms = clock_monotonic_ms();
        while (!is_complete(read_load(client, today)) && demo_wait(client, supervisor, began_ms))
            continue;
    }
    json_t *team = read_load(client, today);
    if (!client_failed(client))
        print_load(client->arena, team, today);
}
