#include "ingress/api/resources/resources.h"
#include "ingress/monitor/prometheus.h"

static bool serve_metrics(struct api_call *call)
{
    prometheus_serve(call->stores, call->request);
    return true;
}

static const struct api_route routes[] = {
    {"GET", "/metrics", "The whole fleet's metrics, as Prometheus text", .access = API_OPERATOR,
     .handler = serve_metrics},
    {0},
};

const struct api_resource api_metrics = {"Metrics", routes};
