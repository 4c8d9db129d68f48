#include "cli/table.h"
#include "cli/up/demo.h"
#include "cli/up/environment.h"
#include "cli/up/stores.h"
#include "common/settings.h"

/* The object that a ticket's field names, or NULL if it names none that still exists. */
static json_t *follow(struct client *client, const json_t *ticket, const char *field,
                      const char *list)
{
    const char *id = json_get_text(ticket, field);
    if (!id || client_failed(client))
        return NULL;
    json_t *found = client_get(client, arena_format(client->arena, "/api/%s/%s", list, id));
    if (client->status == 404)
        client->error.kind = ERROR_NONE;
    return found;
}

void demo_print_tickets(struct client *client)
{
    struct table *table = table_new(
        client->arena, TABLE_HEADINGS("TICKET FOR", "PHONE", "BRANCH", "ASSIGNEE", "DUE"));
    json_t *tickets = client_get(client, "/api/tickets?limit=10");
    for (size_t i = json_array_size(tickets); i-- > 0;) {
        json_t *ticket = json_array_get(tickets, i);
        json_t *account = follow(client, ticket, "accountId", "accounts");
        json_t *branch = follow(client, ticket, "branchId", "branches");
        json_t *assignee = follow(client, ticket, "assigneeId", "users");
        table_add(table, json_get_text(account, "displayName"),
                  json_get_text(account, "normalizedPhone"), json_get_text(branch, "name"),
                  json_get_text(assignee, "name"), json_get_text(ticket, "dueAt"));
    }
    if (client_failed(client))
        return;
    printf("\nIts latest tickets, assigned in turn within each branch:\n\n");
    table_print(table, stdout);
}

/* The password of a Redis that is not ours is not ours to print: it is read from the env file. */
static void print_redis_command(const struct folder *folder)
{
    struct arena *arena = folder->arena;
    const struct redis_url *url = &settings.redis;
    bool ours = store_is_private(&redis_store, folder);
    printf("  ");
    if (ours)
        printf("REDISCLI_AUTH=%s ", url->password);
    else if (url->password && !url->master_name)
        printf(". %s && ", shell_word(arena, folder_path(folder, "env")));
    printf("redis-cli -h %s -p %d", shell_word(arena, url->endpoints[0].host),
           url->endpoints[0].port);
    if (url->tls)
        printf(" --tls");
    if (url->tls && settings.redis_ca_file)
        printf(" --cacert %s", shell_word(arena, settings.redis_ca_file));
    if (url->master_name) {
        printf(" SENTINEL get-master-addr-by-name %s\n", shell_word(arena, url->master_name));
        return;
    }
    if (!ours && url->user)
        printf(" --user %s", shell_word(arena, url->user));
    if (url->database)
        printf(" -n %d", url->database);
    printf("%s XINFO GROUPS 'hf:{events}:stream'\n", ours ? "" : " -c");
}

void demo_print_commands(const struct folder *folder, const char *webhook_path)
{
    struct arena *arena = folder->arena;
    const char *url = client_base_url(arena);
    const char *authorization =
        arena_format(arena, "Authorization: Bearer %s", settings.operator_key);
    printf("\nOperator key: %s\n", settings.operator_key);
    printf("\nIn another terminal, send a lead, see its ticket, and look at the queue:\n\n");
    printf(
        "  curl --noproxy '*' -w '\\n' %s --json '{\"id\":\"sample-6\",\"name\":\"Sample lead 6\","
        "\"phone_number\":\"090 000 0006\",\"source\":[\"zalo\"]}'\n",
        shell_word(arena, arena_format(arena, "%s%s", url, webhook_path)));
    printf("  curl --noproxy '*' -w '\\n' %s -H 'x-tenant-id: " DEMO_TENANT "' -H %s\n",
           shell_word(arena, arena_format(arena, "%s/api/tickets?limit=1", url)),
           shell_word(arena, authorization));
    print_redis_command(folder);
}
