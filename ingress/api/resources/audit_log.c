/* Reading the audit log. The API's role may add to it, but not change it. */
#include "ingress/api/resources/audit_log.sql.h"
#include "ingress/api/resources/resources.h"

static const struct api_view view = {.noun = "audit entry", .select = sql_audit_entry_view};

static const struct api_field filters[] = {
    {"action"}, {"userId", API_ID}, {"objectId", .most = 1024}, API_TIME_FILTERS("createdAt"), {0},
};

static const struct api_route routes[] = {
    {"GET", "/api/audit-log", "List who changed what", .access = API_ADMIN, .fields = filters,
     .view = &view},
    {"GET", "/api/audit-log/{id}", "Read an entry of the audit log", .access = API_ADMIN,
     .view = &view},
    {0},
};

const struct api_resource api_audit_log = {"Audit log", routes};
