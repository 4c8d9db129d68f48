/* Jira, on Cloud or Data Center. A tenant may connect to several sites. */
#include <ctype.h>

#include "ingress/api/formats.h"
#include "ingress/api/integrations/kinds.h"

/* Project keys go into JQL and field ids into URLs, and this is all that either is made of. */
static bool is_identifier(const char *text)
{
    while (isalnum((unsigned char)*text) || *text == '_')
        text++;
    return !*text;
}

static const struct api_format project_key = {is_identifier, "a project's key, such as PROJ"};
static const struct api_format field_id = {is_identifier,
                                           "a field's id, such as customfield_10015"};

static const struct api_field config_fields[] = {
    {"deployment", .choices = API_CHOICES("cloud", "datacenter"), .fallback = "\"cloud\""},
    {"email", .most = 254, .format = &api_email},
    {"projects", API_LIST, .item = API_ITEM(.format = &project_key)},
    {"startDateField", .format = &field_id},
    {"allowQuerySecret", API_BOOLEAN},
    {0},
};

static const struct api_field secret_fields[] = {
    {"apiToken", .nullable = true, .most = 4096},
    {WEBHOOK_SECRET, .most = 4096},
    {0},
};

static const char *site(struct arena *arena, const json_t *config, const char *base_url)
{
    (void)config;
    char *name = arena_text(arena, base_url ? base_url : "");
    for (size_t size = strlen(name); size > 0 && name[size - 1] == '/';)
        name[--size] = '\0';
    for (char *at = name; *at; at++)
        *at = (char)tolower((unsigned char)*at);
    return name;
}

static bool check(struct api_call *call, json_t *config, const char *secret)
{
    (void)config;
    (void)secret;
    const char *base_url = api_argument(call, "baseUrl");
    return (base_url && !strpbrk(base_url, "?#")) ||
           api_invalid(call,
                       "baseUrl must be the site's address, such as https://example.atlassian.net");
}

const struct integration_kind integration_jira = {
    .slug = "jira",
    .config = config_fields,
    .secrets = secret_fields,
    .site = site,
    .check = check,
    .webhook_prefix = "/api/integrations/jira/webhook/",
    .test_job = "jira.test",
    .sync_job = "jira.sync",
    .sync_needs_polling = true,
    .sync_module = "resource_intelligence",
};
