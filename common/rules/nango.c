#include "common/rules/nango.h"

struct nango_news nango_news_read(const json_t *body)
{
    const char *type = json_get_text(body, "type");
    return (struct nango_news){
        .type = type,
        .operation = text_equal(type, "auth") ? json_get_text(body, "operation") : NULL,
        .model = json_get_text(body, "model"),
        .nango_id = json_get_text(body, "connectionId"),
        .provider_key = json_get_text(body, "providerConfigKey"),
        .tagged_id = json_get_text(json_object_get(body, "tags"), NANGO_TAG),
        .succeeded = json_is_true(json_object_get(body, "success")),
        .error_type = json_get_text(json_object_get(body, "error"), "type"),
    };
}

bool nango_news_ends_visit(const struct nango_news *news)
{
    return text_equal(news->operation, "creation") || text_equal(news->operation, "override");
}
