/* The table of routes as an OpenAPI 3.1 document. Each function returns a new reference. */
#include <ctype.h>

#include "common/base/version.h"
#include "ingress/api/call.h"
#include "ingress/api/idempotency.h"
#include "ingress/api/resources/resources.h"

static json_t *describe_field(const struct api_field *field);

static json_t *describe_object(const struct api_field *fields)
{
    json_t *properties = json_object(), *required = json_array();
    for (const struct api_field *field = fields; field->name; field++) {
        json_object_set_new(properties, field->name, describe_field(field));
        if (field->required)
            json_array_append_new(required, json_string(field->name));
    }
    return json_pack("{ss, so, so, sb}", "type", "object", "properties", properties, "required",
                     required, "additionalProperties", false);
}

static json_t *describe_text(const struct api_field *field)
{
    if (!field->choices)
        return json_pack("{ss, sI, sI, ss*}", "type", "string", "minLength",
                         (json_int_t)MAX(field->least, !field->may_be_blank), "maxLength",
                         (json_int_t)api_field_most(field), "description",
                         field->format ? field->format->description : NULL);
    json_t *choices = json_array();
    for (const char *const *choice = field->choices; *choice; choice++)
        json_array_append_new(choices, json_string(*choice));
    if (field->nullable)
        json_array_append_new(choices, json_null());
    return json_pack("{ss, so}", "type", "string", "enum", choices);
}

static json_t *describe_type(const struct api_field *field)
{
    json_int_t least = field->least;
    switch (field->type) {
    case API_TEXT:
        return describe_text(field);
    case API_ID:
        return json_pack("{ss, ss}", "type", "string", "format", "uuid");
    case API_TIME:
        return json_pack("{ss, ss}", "type", "string", "format", "date-time");
    case API_BOOLEAN:
        return json_pack("{ss}", "type", "boolean");
    case API_INTEGER:
        return json_pack("{ss, sI, sI}", "type", "integer", "minimum", least, "maximum",
                         (json_int_t)api_field_most(field));
    case API_DECIMAL:
        return json_pack("{ss, sf, sf}", "type", "number", "minimum", (double)least / 100,
                         "maximum", (double)field->most / 100);
    case API_OBJECT:
        return field->fields ? describe_object(field->fields) : json_pack("{ss}", "type", "object");
    case API_LIST:
        return json_pack("{ss, so, sI, sI}", "type", "array", "items", describe_field(field->item),
                         "minItems", least, "maxItems", (json_int_t)api_field_most(field));
    }
    return NULL;
}

static json_t *describe_field(const struct api_field *field)
{
    json_t *schema = describe_type(field);
    if (field->nullable || field->may_be_integer || field->may_be_list)
        json_object_set_new(schema, "type",
                            json_pack("[O, s*, s*, s*]", json_object_get(schema, "type"),
                                      field->may_be_integer ? "integer" : NULL,
                                      field->may_be_list ? "array" : NULL,
                                      field->nullable ? "null" : NULL));
    if (field->fallback)
        json_object_set_new(schema, "default", json_loads(field->fallback, JSON_DECODE_ANY, NULL));
    return schema;
}

static void add_parameter(json_t *parameters, const char *place, const struct api_field *field)
{
    json_array_append_new(parameters,
                          json_pack("{ss, ss, sb, so}", "name", field->name, "in", place,
                                    "required", field->required, "schema", describe_field(field)));
}

static json_t *describe_parameters(struct arena *arena, const struct api_route *route)
{
    json_t *parameters = json_array();
    if (route->access != API_OPEN && route->access != API_OPERATOR) {
        add_parameter(parameters, "header", API_ITEM("x-tenant-id", .required = true, .most = 63));
        add_parameter(parameters, "header", API_ITEM("x-user-id", API_ID));
        add_parameter(parameters, "header", API_ITEM("x-agent-id", API_ID));
    }
    if (route->idempotent)
        add_parameter(parameters, "header",
                      API_ITEM("Idempotency-Key", .most = API_LONGEST_IDEMPOTENCY_KEY));
    for (struct api_path_part *part = api_route_parts(arena, route, route->path); part;
         part = part->next)
        add_parameter(parameters, "path",
                      API_ITEM(part->name, part->is_id ? API_ID : API_TEXT, .required = true));
    if (api_route_reads(route))
        for (const struct api_field *field = api_route_fields(arena, route); field && field->name;
             field++)
            add_parameter(parameters, "query", field);
    return parameters;
}

static json_t *json_content(json_t *schema)
{
    return json_pack("{s{so}}", "application/json", "schema", schema);
}

static json_t *describe_response(const char *description, const char *schema)
{
    return json_pack("{ss, so}", "description", description, "content",
                     json_content(json_pack("{ss+}", "$ref", "#/components/schemas/", schema)));
}

/* "GET /api/users/{id}" is getUsersById. */
static const char *operation_id(struct arena *arena, const struct api_route *route)
{
    struct buffer *id = buffer_new(arena);
    for (const char *at = route->method; *at; at++)
        buffer_format(id, "%c", tolower(*at));
    for (const char *at = route->path + (text_starts_with(route->path, "/api/") ? 4 : 0); *at; at++)
        if (*at == '{')
            buffer_add_text(id, "By");
        else if (isalnum(*at))
            buffer_format(id, "%c", isalnum(at[-1]) ? *at : toupper(*at));
    return buffer_text(id);
}

static json_t *describe_route(struct arena *arena, const char *tag, const struct api_route *route)
{
    json_t *responses =
        json_pack("{so, so}", arena_format(arena, "%d", api_route_status(route)),
                  describe_response("Success", api_route_lists(route) ? "Page" : "Success"),
                  "default", describe_response("Failure", "Failure"));
    json_t *operation =
        json_pack("{ss, ss, s[s], ss, sb, ss*, so, so}", "operationId", operation_id(arena, route),
                  "summary", route->summary, "tags", tag, "x-role", api_access_name(route->access),
                  "x-bars-agents", route->bars_agents, "x-module", route->module, "parameters",
                  describe_parameters(arena, route), "responses", responses);
    if (route->access == API_OPEN)
        json_object_set_new(operation, "security", json_array());
    if (route->fields && !api_route_reads(route))
        json_object_set_new(
            operation, "requestBody",
            json_pack("{so}", "content", json_content(describe_object(route->fields))));
    return operation;
}

static json_t *describe_paths(struct arena *arena)
{
    json_t *paths = json_object();
    for (const struct api_resource *const *resource = api_resources; *resource; resource++)
        for (const struct api_route *route = (*resource)->routes; route->path; route++) {
            if (!json_object_get(paths, route->path))
                json_object_set_new(paths, route->path, json_object());
            char *method = arena_text(arena, route->method);
            for (char *at = method; *at; at++)
                *at = (char)tolower(*at);
            json_object_set_new(json_object_get(paths, route->path), method,
                                describe_route(arena, (*resource)->name, route));
        }
    return paths;
}

static json_t *describe_components(void)
{
    const struct api_field *page =
        API_FIELDS({"data", API_LIST, .required = true, .item = API_ITEM(.type = API_OBJECT)},
                   {"nextCursor", .required = true, .nullable = true});
    const struct api_field *failure =
        API_FIELDS({"error", API_OBJECT, .required = true,
                    .fields = API_FIELDS({"code", .required = true},
                                         {"message", .required = true, .most = 1024},
                                         {"current", API_OBJECT})});
    json_t *success =
        json_pack("{ss, s[s], s{s{}}}", "type", "object", "required", "data", "properties", "data");
    return json_pack("{s{s{ss, ss}}, s{so, so, so}}", "securitySchemes", "key", "type", "http",
                     "scheme", "bearer", "schemas", "Success", success, "Page",
                     describe_object(page), "Failure", describe_object(failure));
}

static bool serve_document(struct api_call *call)
{
    json_t *document =
        json_pack("{ss, s{ss, ss}, s[{s[]}], so, so}", "openapi", "3.1.0", "info", "title",
                  "Hookfleet", "version", hookfleet_version, "security", "key", "paths",
                  describe_paths(call->arena), "components", describe_components());
    http_set_json(call->request, 200, document);
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/openapi.json", "This description, which is not wrapped in data",
     .access = API_OPEN, .handler = serve_document},
    {0},
};

const struct api_resource api_openapi = {"OpenAPI", routes};
