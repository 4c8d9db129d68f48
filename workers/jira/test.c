#include "workers/jira/client.h"
#include "workers/jira/runs.h"

/* Those that could be config.startDateField. Returns a new reference. */
static json_t *list_date_fields(const json_t *fields)
{
    json_t *found = fields ? json_array() : json_null();
    for (size_t i = 0; i < json_array_size(fields); i++) {
        const json_t *field = json_array_get(fields, i);
        const char *id = json_get_text(field, "id");
        const char *type = json_get_text(json_object_get(field, "schema"), "type");
        if (id && (text_equal(type, "date") || text_equal(type, "datetime")))
            json_array_append_new(found, json_pack("{ss ss? ss}", "id", id, "name",
                                                   json_get_text(field, "name"), "type", type));
    }
    return found;
}

static bool lacks(const json_t *fields, const char *id)
{
    for (size_t i = 0; i < json_array_size(fields); i++)
        if (text_equal(json_get_text(json_array_get(fields, i), "id"), id))
            return false;
    return json_is_array(fields);
}

static void test(struct connection_run *run)
{
    struct jira_client client = {0};
    const json_t *account = jira_connect(&client, run);
    if (!account)
        return;
    json_t *fields = list_date_fields(jira_get_fields(&client));
    const char *name = json_get_text(account, "displayName");
    bool is_unknown = client.start_field && lacks(fields, client.start_field);
    json_object_set_new(
        run->result, "message",
        json_sprintf("Connected%s%s%s", name ? " as " : "", name ? name : "",
                     is_unknown ? ", but config.startDateField is none of the site's dateFields"
                                : ""));
    json_object_set_new(run->result, "dateFields", fields);
}

void jira_test_perform(struct errand *errand)
{
    static const struct connection_task task = {CONNECTION_TASK_TEST, JIRA_TOKEN, .work = test};
    connection_run(errand, &task);
}
