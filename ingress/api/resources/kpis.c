/* How well leads are getting through: the six KPIs, and each connection's outages. */
#include "ingress/api/resources/kpis.sql.h"
#include "ingress/api/resources/resources.h"
#include "ingress/api/wire.h"

/* Over a long window, a KPI reads far more rows than other routes do. */
#define KPI_TIMEOUT_MS (60 * 1000)

static const struct api_view outage_view = {.noun = "outage", .select = sql_outage_view};
static const struct api_view health_view = {.noun = "connection", .select = sql_health_view};

static const struct api_field window[] = {{"from", API_TIME}, {"to", API_TIME}, {0}};

static const struct api_field outage_filters[] = {
    {"connectionId", API_ID},
    {"isOngoing", API_BOOLEAN},
    {"from", API_TIME, .column = "startedAt", .comparison = ">="},
    {"to", API_TIME, .column = "startedAt", .comparison = "<"},
    {0},
};

static const struct kpi {
    const char *name, *usual_span, *sql;
} kpis[] = {
    {"latency", "24 hours", sql_kpi_latency},
    {"responseSla", "7 days", sql_kpi_response_sla},
    {"autoAssignRate", "7 days", sql_kpi_auto_assign_rate},
    {"successRate", "24 hours", sql_kpi_success_rate},
    {"missedRecords", "24 hours", sql_kpi_missed_records},
    {"outageMttr", "30 days", sql_kpi_outage_mttr},
};

/* Under row security an index serves only a plain comparison, so the span is worked out first. */
static const struct db_result *send_kpi(struct api_call *call, const struct kpi *kpi)
{
    struct db_row span =
        db_row(api_query(call, sql_kpi_span, DB_ARGUMENTS({"usual_span", kpi->usual_span})), 0);
    const char *sql = arena_format(
        call->arena,
        "SELECT to_json(shown) AS object FROM (SELECT *, :since::timestamptz AS \"from\", "
        ":until::timestamptz AS \"to\" FROM (%s) AS kpi) AS shown",
        kpi->sql);
    return api_send(call, sql,
                    DB_ARGUMENTS({"since", db_text(span, "since")},
                                 {"until", db_text(span, "until")},
                                 {"first_id", db_text(span, "first_id")},
                                 {"last_id", db_text(span, "last_id")}));
}

static bool read_kpis(struct api_call *call)
{
    if (!api_check_window(call))
        return false;
    const struct db_result *results[COUNT_OF(kpis)];
    for (size_t i = 0; i < COUNT_OF(kpis); i++)
        results[i] = send_kpi(call, &kpis[i]);
    db_wait(call->transaction);
    call->data = json_keep(call->arena, json_object());
    for (size_t i = 0; i < COUNT_OF(kpis); i++)
        json_object_set(call->data, kpis[i].name,
                        api_parse_row(call->arena, db_text(db_row(results[i], 0), "object")));
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/api/kpis", "Read the six KPIs of Pancake's leads", .access = API_ADMIN,
     .fields = window, .handler = read_kpis, .timeout_ms = KPI_TIMEOUT_MS},
    {"GET", "/api/outages", "List the times when Pancake's webhooks stopped", .access = API_ADMIN,
     .fields = outage_filters, .view = &outage_view},
    {"GET", "/api/outages/{id}", "Read an outage", .access = API_ADMIN, .view = &outage_view},
    {"GET", "/api/integrations/{id}/health", "Read what the crons know of a Pancake connection",
     .access = API_ADMIN, .bars_agents = true, .view = &health_view},
    {0},
};

const struct api_resource api_kpis = {"KPIs and outages", routes};
