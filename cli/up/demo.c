#include "cli/up/demo.h"

#include "cli/table.h"
#include "common/base/clock.h"

#define WORKSPACE "1000"

enum {
    TELESALES_PER_BRANCH = 2,
    OUTCOME_TIMEOUT_MS = 60000,
};

static const struct sample_branch {
    const char *name, *source;
} branches[] = {
    {.name = "Hà Nội", .source = "facebook"},
    {.name = "Đà Nẵng", .source = "zalo"},
};

static const struct sample_lead {
    int number;
    const char *phone, *source;
    bool repeat; /* of an earlier row, byte for byte */
} leads[] = {
    {.number = 1, .phone = "0900000001", .source = "facebook"},
    {.number = 2, .phone = "+84 90 000 0002", .source = "facebook"},
    {.number = 3, .phone = "O90.000.0003", .source = "zalo"},
    {.number = 4, .phone = "(090) 000-0004", .source = "zalo"},
    {.number = 5, .phone = "84900000005", .source = "facebook"},
    {.number = 1, .phone = "0900000001", .source = "facebook", .repeat = true},
};

static void ensure_tenant(struct client *client)
{
    client_call(client, "POST", "/api/tenants",
                json_pack("{s:s, s:s}", "slug", DEMO_TENANT, "name", "Demo"));
    if (client->status == 409)
        client->error.kind = ERROR_NONE;
    client->tenant = DEMO_TENANT;
}

json_t *demo_ensure(struct client *client, const char *path, const char *field, json_t *wanted)
{
    json_t *items = client_get(client, arena_format(client->arena, "%s?limit=1000", path));
    for (size_t i = json_array_size(items); i-- > 0;) {
        json_t *item = json_array_get(items, i);
        if (json_equal(json_object_get(item, field), json_object_get(wanted, field)) &&
            !text_equal(json_get_text(item, "status"), "DISCONNECTED")) {
            json_decref(wanted);
            return item;
        }
    }
    return client_call(client, "POST", path, wanted);
}

static json_t *ensure_branch(struct client *client, int index)
{
    json_t *telesales = json_array();
    for (int i = 1; i <= TELESALES_PER_BRANCH; i++) {
        int number = index * TELESALES_PER_BRANCH + i;
        json_t *user = json_pack(
            "{s:s, s:s, s:s}", "name", arena_format(client->arena, "Telesales %d", number), "email",
            arena_format(client->arena, "telesales%d@example.com", number), "role", "member");
        json_array_append(telesales,
                          json_object_get(demo_ensure(client, "/api/users", "email", user), "id"));
    }
    return demo_ensure(
        client, "/api/branches", "name",
        json_pack("{s:s, s:o}", "name", branches[index].name, "telesales", telesales));
}

static json_t *ensure_connection(struct client *client)
{
    return demo_ensure(client, "/api/integrations", "integration",
                       json_pack("{s:s, s:b, s:{s:s}}", "integration", "pancake", "webhookEnabled",
                                 true, "config", "workspaceId", WORKSPACE));
}

static void route_sources(struct client *client, const char *connection_id)
{
    for (int i = 0; i < (int)COUNT_OF(branches); i++) {
        json_t *branch_id = json_object_get(ensure_branch(client, i), "id");
        client_call(client, "PUT",
                    arena_format(client->arena, "/api/integrations/%s/sources/%s", connection_id,
                                 branches[i].source),
                    json_pack("{s:O, s:b}", "branchId", branch_id, "isActive", true));
    }
}

static const char *record_id(struct arena *arena, const struct sample_lead *lead)
{
    return arena_format(arena, "sample-%d", lead->number);
}

/* The event that a lead became, or NULL if it has become none yet. */
static json_t *find_event(struct client *client, const struct sample_lead *lead)
{
    json_t *events = client_get(client, arena_format(client->arena, "/api/events?recordId=%s",
                                                     record_id(client->arena, lead)));
    size_t count = json_array_size(events), age = lead->repeat ? 2 : 1;
    return count >= age ? json_array_get(events, count - age) : NULL;
}

static void send_lead(struct client *client, const char *path, const struct sample_lead *lead)
{
    client_send_webhook(
        client, path, NULL,
        json_pack("{s:s, s:s, s:s, s:[s], s:s}", "id", record_id(client->arena, lead), "name",
                  arena_format(client->arena, "Sample lead %d", lead->number), "phone_number",
                  lead->phone, "source", lead->source, "modified_on", "2026-01-05T03:00:00"));
}

bool demo_wait(struct client *client, struct supervisor *supervisor, int64_t began_ms)
{
    struct error error;
    if (client_failed(client))
        return false;
    if (!supervisor_tend(supervisor, &error))
        client->error = error;
    else if (clock_monotonic_ms() > began_ms + OUTCOME_TIMEOUT_MS)
        error_set(&client->error, ERROR_TIMEOUT, "no worker took the samples");
    return !client_failed(client);
}

static json_t *await_event(struct client *client, struct supervisor *supervisor,
                           const struct sample_lead *lead)
{
    int64_t began_ms = clock_monotonic_ms();
    json_t *event;
    while (!(event = find_event(client, lead)) && demo_wait(client, supervisor, began_ms))
        continue;
    return event;
}

/* One at a time, so that the tickets and the rotation come out in the order of the samples. */
static void send_leads(struct client *client, struct supervisor *supervisor, const char *path)
{
    struct table *table =
        table_new(client->arena, TABLE_HEADINGS("WEBHOOK", "PHONE AS TYPED", "SOURCE", "OUTCOME"));
    for (const struct sample_lead *lead = leads; lead < leads + COUNT_OF(leads); lead++) {
        if (!find_event(client, lead))
            send_lead(client, path, lead);
        const char *outcome = json_get_text(await_event(client, supervisor, lead), "status");
        const char *name = arena_format(client->arena, "Sample lead %d%s", lead->number,
                                        lead->repeat ? ", again" : "");
        table_add(table, name, lead->phone, lead->source, outcome);
    }
    if (client_failed(client))
        return;
    printf("\nThe tenant \"" DEMO_TENANT "\" was sent these Pancake leads:\n\n");
    table_print(table, stdout);
}

bool demo_run(struct folder *folder, struct supervisor *supervisor, struct error *error)
{
    struct arena arena = {0};
    struct client client = {.arena = &arena};
    ensure_tenant(&client);
    json_t *connection = ensure_connection(&client);
    const char *path = json_get_text(connection, "webhookPath");
    if (path) {
        /* Once the last sample has arrived, the routing is the user's to change. */
        if (!find_event(&client, &leads[COUNT_OF(leads) - 1]))
            route_sources(&client, json_get_text(connection, "id"));
        send_leads(&client, supervisor, path);
        demo_print_tickets(&client);
        demo_show_load(&client, supervisor);
    } else if (!client_failed(&client)) {
        error_set(&client.error, ERROR_FAILED,
                  "its webhook token was stored under another INTEGRATION_ENCRYPTION_KEY");
    }
    if (client_failed(&client))
        error_set(error, client.error.kind, "the demo failed: %s", client.error.message);
    else
        demo_print_commands(folder, path);
    arena_release(&arena);
    return !client_failed(&client);
}
