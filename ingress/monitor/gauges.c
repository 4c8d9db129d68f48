#include "ingress/monitor/gauges.h"

#include <stdlib.h>

#include "common/jobs/scheduling.h"
#include "common/observe/breakers.h"
#include "common/observe/metrics.h"
#include "common/queue/stats.h"
#include "common/settings.h"
#include "ingress/monitor/gauges.sql.h"

/* Adding one is a query in gauges.sql, a row here and a row in docs/monitoring.md. */
static const struct {
    const char *name, *help, *sql;
} from_postgres[] = {
    {"outbox_oldest_age_seconds", "How long a job has waited in the outbox",
     sql_gauge_outbox_oldest_age},
    {"failed_events", "Events that are dead, or failed for good", sql_gauge_failed_events},
    {"connections", "Connections that are not disconnected", sql_gauge_connections},
    {"connections_awaiting_authorization", "Those that have done so for over an hour",
     sql_gauge_awaiting_authorization},
    {"last_syncs", "Live connections, by how their last sync ended", sql_gauge_last_syncs},
    {"load_oldest_change_age_seconds", "How long a change has waited for its load to be calculated",
     sql_gauge_load_oldest_change_age},
    {"pancake_outages", "Pancake connections whose webhooks have stopped", sql_gauge_outages},
    {"pancake_polling_interval_seconds", "The longest wait between polls in an outage",
     sql_gauge_polling_interval},
    {"pancake_outage_mttr_seconds", "The mean length of the last 30 days' outages",
     sql_gauge_outage_mttr},
    {"pancake_missed_records", "Records that only the last day's reconciliations found",
     sql_gauge_missed_records},
    {"tickets_auto_assigned_ratio", "Of the latest 10,000 tickets", sql_gauge_auto_assigned},
    {"tickets_first_response_p95_seconds", "Of the latest 10,000 tickets, in business hours",
     sql_gauge_first_response},
};

static const struct {
    const char *name, *help, *field;
} of_each_queue[] = {
    {"queue_oldest_age_seconds", "How long the longest-waiting job has been due",
     "oldestAgeSeconds"},
    {"queue_workers", "Live workers that serve the queue", "workers"},
    {"queue_paused", "1 if the queue is paused", "paused"},
};

struct page {
    struct buffer *out;
    struct arena *arena;
    const char *name; /* of the gauge being written */
};

static void begin(struct page *page, const char *name, const char *help)
{
    page->name = name;
    buffer_format(page->out, "# HELP hookfleet_%s %s.\n# TYPE hookfleet_%s gauge\n", name, help,
                  name);
}

/* It takes over `labels`, an object of texts. */
static void put(const struct page *page, json_t *labels, double value)
{
    const char *name;
    json_t *text;
    struct buffer *written = buffer_new(page->arena);
    json_object_foreach (labels, name, text)
        metrics_write_label(written, name, json_string_value(text));
    json_decref(labels);
    buffer_format(page->out, "hookfleet_%s%s%s%s %.15g\n", page->name, written->size ? "{" : "",
                  buffer_text(written), written->size ? "}" : "", value);
}

static void write_queues(struct page *page, const json_t *queues)
{
    static const char *const states[] = {"ready", "running", "waiting", "delayed", "dead"};
    size_t index;
    json_t *queue;
    begin(page, "queue_jobs", "Jobs in each queue");
    json_array_foreach (queues, index, queue)
        for (size_t i = 0; i < COUNT_OF(states); i++)
            put(page,
                json_pack("{ss ss}", "queue", json_get_text(queue, "name"), "state", states[i]),
                (double)json_get_integer(queue, states[i]));

    for (size_t i = 0; i < COUNT_OF(of_each_queue); i++) {
        begin(page, of_each_queue[i].name, of_each_queue[i].help);
        json_array_foreach (queues, index, queue) {
            const json_t *value = json_object_get(queue, of_each_queue[i].field);
            put(page, json_pack("{ss}", "queue", json_get_text(queue, "name")),
                json_is_true(value) ? 1 : json_number_value(value));
        }
    }
}

static bool write_from_redis(struct page *page, struct redis *redis)
{
    struct error error;
    const char *scheduler = NULL, *service;
    json_t *queues = queue_stats(redis, page->arena, &error), *state;
    json_t *breakers = queues ? breakers_worst_states(redis, page->arena, &error) : NULL;
    bool is_up = breakers && scheduling_find_scheduler(redis, page->arena, &scheduler, &error);

    write_queues(page, queues);
    begin(page, "circuit_breaker_state",
          "A service's worst breaker: 0 closed, 1 half open, 2 open");
    json_object_foreach (breakers, service, state)
        put(page, json_pack("{ss}", "service", service), json_number_value(state));
    begin(page, "scheduler_up", "1 if a scheduler is at work");
    if (is_up)
        put(page, NULL, scheduler != NULL);
    return is_up;
}

static bool write_from_postgres(struct page *page, struct db_pool *pool)
{
    struct db_transaction *transaction =
        db_begin_within(pool, page->arena, settings.store_timeout_ms);
    const struct db_result *results[COUNT_OF(from_postgres)];
    for (size_t i = 0; i < COUNT_OF(from_postgres); i++)
        results[i] = db_send(transaction, from_postgres[i].sql, NULL);
    bool is_up = db_commit(transaction, &(struct error){0});

    for (size_t i = 0; i < COUNT_OF(from_postgres); i++) {
        begin(page, from_postgres[i].name, from_postgres[i].help);
        for (size_t j = 0; j < results[i]->row_count; j++) {
            struct db_row row = db_row(results[i], j);
            if (db_text(row, "value"))
                put(page, json_loads(db_text(row, "labels"), 0, NULL),
                    strtod(db_text(row, "value"), NULL));
        }
    }
    return is_up;
}

void gauges_write(struct buffer *out, struct api_stores stores, struct arena *arena)
{
    struct page page = {out, arena};
    bool redis = write_from_redis(&page, stores.redis);
    bool postgres = write_from_postgres(&page, stores.pool);
    begin(&page, "store_up", "1 if the store answered this scrape in time");
    put(&page, json_pack("{ss}", "store", "redis"), redis);
    put(&page, json_pack("{ss}", "store", "postgres"), postgres);
}
