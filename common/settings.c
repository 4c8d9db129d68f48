#include "common/settings.h"

#include <libpq-fe.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    SHORTEST_KEY = 32,
    HOUR_MS = 3600 * 1000,
};

struct setting {
    const char *name;
    const char *help;
    const char *fallback;
    bool (*read)(const struct setting *setting, const char *text, struct error *error);
    void *value;
    int least, most;         /* for an integer */
    enum settings_need need; /* the need that makes it compulsory */
};

struct settings settings;
static struct arena arena; /* lasts as long as the process */

static bool read_text(const struct setting *setting, const char *text, struct error *error)
{
    (void)error;
    *(const char **)setting->value = arena_text(&arena, text);
    return true;
}

static bool read_integer(const struct setting *setting, const char *text, struct error *error)
{
    int64_t value;
    if (!integer_parse(text, setting->least, setting->most, &value))
        return fail(error, ERROR_INVALID, "must be a whole number from %d to %d", setting->least,
                    setting->most);
    *(int *)setting->value = (int)value;
    return true;
}

static bool read_key(const struct setting *setting, const char *text, struct error *error)
{
    if (strlen(text) < SHORTEST_KEY)
        return fail(error, ERROR_INVALID,
                    "must have at least %d characters; `openssl rand -hex 32` makes one",
                    SHORTEST_KEY);
    return read_text(setting, text, error);
}

static bool read_file_name(const struct setting *setting, const char *text, struct error *error)
{
    if (access(text, R_OK) != 0)
        return fail(error, ERROR_INVALID, "cannot read %s: %m", text);
    return read_text(setting, text, error);
}

static bool read_folder(const struct setting *setting, const char *text, struct error *error)
{
    char path[PATH_MAX];
    struct stat status;
    if (!realpath(text, path) || stat(path, &status) != 0)
        return fail(error, ERROR_INVALID, "cannot find the folder %s: %m", text);
    if (!S_ISDIR(status.st_mode))
        return fail(error, ERROR_INVALID, "must be a folder, which %s is not", text);
    return read_text(setting, path, error);
}

static bool read_database_url(const struct setting *setting, const char *text, struct error *error)
{
    /* libpq's own message would quote the string, password and all. */
    PQconninfoOption *options = PQconninfoParse(text, NULL);
    if (!options)
        return fail(error, ERROR_INVALID,
                    "must be a libpq connection string, such as postgres://user:password@host/db");
    PQconninfoFree(options);
    return read_text(setting, text, error);
}

static bool read_redis_url(const struct setting *setting, const char *text, struct error *error)
{
    return redis_url_parse(&arena, text, setting->value, error);
}

static bool read_web_url(const struct setting *setting, const char *text, struct error *error)
{
    size_t size = strlen(text);
    while (size && text[size - 1] == '/')
        size--;
    text = arena_copy(&arena, text, size);
    if ((!text_starts_with(text, "http://") && !text_starts_with(text, "https://")) ||
        strpbrk(text, " ?#"))
        return fail(error, ERROR_INVALID, "must be a URL such as https://hooks.example.com");
    return read_text(setting, text, error);
}

static bool read_endpoint(const struct setting *setting, const char *text, struct error *error)
{
    return endpoint_parse(bytes_of(text), 0, setting->value) ||
           fail(error, ERROR_INVALID, "must be HOST:PORT, such as 127.0.0.1:8080 or [::]:8080");
}

static bool read_networks(const struct setting *setting, const char *text, struct error *error)
{
    return networks_parse(&arena, text, setting->value, error);
}

static bool read_log_level(const struct setting *setting, const char *text, struct error *error)
{
    return log_level_parse(text, setting->value) ||
           fail(error, ERROR_INVALID, "must be debug, info, warning or error");
}

#define INTEGER(field, from, to)                                                                   \
    .read = read_integer, .value = &settings.field, .least = (from), .most = (to)

static const struct setting table[] = {
    {.name = "DATABASE_URL",
     .help = "Postgres, as any libpq connection string",
     .read = read_database_url,
     .value = &settings.database_url,
     .need = NEEDS_POSTGRES},
    {.name = "REDIS_URL",
     .help = "redis://, rediss:// or redis+sentinel://host:port,host:port/name",
     .read = read_redis_url,
     .value = &settings.redis,
     .need = NEEDS_REDIS},
    {.name = "HOOKFLEET_REDIS_CA_FILE",
     .help = "Certificates to trust for rediss://, in place of the system's",
     .read = read_file_name,
     .value = &settings.redis_ca_file},
    {.name = "HOOKFLEET_REDIS_CERT_FILE",
     .help = "A client certificate, for a rediss:// server that asks for one",
     .read = read_file_name,
     .value = &settings.redis_certificate_file},
    {.name = "HOOKFLEET_REDIS_KEY_FILE",
     .help = "That certificate's key, unless it is in the same file",
     .read = read_file_name,
     .value = &settings.redis_key_file},
    {.name = "HOOKFLEET_SENTINEL_PASSWORD",
     .help = "The Sentinels' password, if it is not the one in REDIS_URL",
     .read = read_text,
     .value = &settings.sentinel_password},
    {.name = "HOOKFLEET_WAIT_REPLICAS",
     .help = "Redis replicas that must hold a job before it counts as stored",
     .fallback = "0",
     INTEGER(wait_replicas, 0, 100)},
    {.name = "HOOKFLEET_OPERATOR_KEY",
     .help = "The API key that administers every tenant",
     .read = read_key,
     .value = &settings.operator_key,
     .need = NEEDS_OPERATOR_KEY},
    {.name = "INTEGRATION_ENCRYPTION_KEY",
     .help = "Encrypts stored secrets; its first 32 bytes count",
     .read = read_key,
     .value = &settings.encryption_key,
     .need = NEEDS_ENCRYPTION_KEY},
    {.name = "INTEGRATION_ENCRYPTION_KEY_OLD",
     .help = "A second key that may decrypt, while keys are rotated",
     .read = read_key,
     .value = &settings.old_encryption_key},
    {.name = "HOOKFLEET_LISTEN",
     .help = "The ingress's address",
     .fallback = "127.0.0.1:8080",
     .read = read_endpoint,
     .value = &settings.listen},
    {.name = "HOOKFLEET_PUBLIC_URL",
     .help = "The address that senders use",
     .read = read_web_url,
     .value = &settings.public_url},
    {.name = "HOOKFLEET_TRUSTED_PROXIES",
     .help = "Networks whose X-Forwarded-For counts",
     .read = read_networks,
     .value = &settings.trusted_proxies},
    {.name = "HOOKFLEET_REQUEST_TIMEOUT_MS",
     .help = "Time that a client gets to send a whole request",
     .fallback = "30000",
     INTEGER(request_timeout_ms, 100, HOUR_MS)},
    {.name = "HOOKFLEET_KEEP_ALIVE_MS",
     .help = "Time that a client may idle between requests",
     .fallback = "75000",
     INTEGER(keep_alive_ms, 100, HOUR_MS)},
    {.name = "HOOKFLEET_BODY_BUDGET_MIB",
     .help = "Memory for the large bodies in flight in one ingress",
     .fallback = "64",
     INTEGER(body_budget_mib, 26, 65536)},
    {.name = "HOOKFLEET_MAX_CONNECTIONS",
     .help = "Clients that one ingress keeps connected",
     .fallback = "10000",
     INTEGER(max_connections, 8, 1000000)},
    {.name = "HOOKFLEET_API_WAIT_MS",
     .help = "Time that a call waits for its job's result before it answers 202",
     .fallback = "25000",
     INTEGER(api_wait_ms, 0, 600000)},
    {.name = "PANCAKE_BASE_URL",
     .help = "Pancake's REST API, for connections that have no baseUrl",
     .fallback = "https://crm.pancake.vn/api",
     .read = read_web_url,
     .value = &settings.pancake_base_url},
    {.name = "PANCAKE_TIMEOUT_MS",
     .help = "Time that one call to Pancake may take",
     .fallback = "20000",
     INTEGER(pancake_timeout_ms, 100, HOUR_MS)},
    {.name = "JIRA_PAGES_PER_JOB",
     .help = "Pages that one job reads from Jira before it hands the sync on to another",
     .fallback = "1000",
     INTEGER(jira_pages, 1, 1000000)},
    {.name = "NANGO_BASE_URL",
     .help = "Nango's REST API",
     .fallback = "https://api.nango.dev",
     .read = read_web_url,
     .value = &settings.nango_base_url},
    {.name = "NANGO_SECRET_KEY",
     .help = "The key with which workers call Nango",
     .read = read_text,
     .value = &settings.nango_secret_key},
    {.name = "NANGO_WEBHOOK_SECRET",
     .help = "The key with which Nango signs its webhooks",
     .read = read_text,
     .value = &settings.nango_webhook_secret},
    {.name = "HOOKFLEET_BATCH_SIZE",
     .help = "The most jobs that a worker takes from a queue at once",
     .fallback = "1000",
     INTEGER(batch_size, 1, 1000)},
    {.name = "HOOKFLEET_WORKER_CONNECTIONS",
     .help = "A worker's connections to Postgres; all but one may run sql.NAME jobs",
     .fallback = "4", /* twenty workers and two ingresses fit a default Postgres */
     INTEGER(worker_connections, 2, 100)},
    {.name = "HOOKFLEET_RUNNERS",
     .help = "The folder of NAME.json files, each the command behind run.NAME",
     .read = read_folder,
     .value = &settings.runners},
    {.name = "HOOKFLEET_PRIVATE_FOLDER",
     .help = "A folder that commands cannot see; `up` sets it to its data folder",
     .read = read_folder,
     .value = &settings.private_folder},
    {.name = "HOOKFLEET_COMMANDS",
     .help = "Commands that a worker runs at once for each queue",
     .fallback = "16",
     INTEGER(commands, 1, 256)},
    {.name = "HOOKFLEET_DRAIN_MS",
     .help = "Time that a stopping worker gives its commands and HTTP calls",
     .fallback = "20000",
     INTEGER(drain_ms, 0, HOUR_MS)},
    {.name = "HOOKFLEET_TENANT_WINDOW",
     .help = "One tenant's share of a queue's ready and running jobs",
     .fallback = "1500",
     INTEGER(tenant_window, 1, 100000)},
    {.name = "HOOKFLEET_LEASE_MS",
     .help = "Silence after which a worker counts as dead",
     .fallback = "8000",
     INTEGER(lease_ms, 400, HOUR_MS)},
    {.name = "HOOKFLEET_RETRY_BASE_MS",
     .help = "The wait before a first retry; it doubles, up to 30 times this",
     .fallback = "1000",
     INTEGER(retry_base_ms, 1, HOUR_MS)},
    {.name = "HOOKFLEET_STATEMENT_TIMEOUT_MS",
     .help = "Time that one SQL statement may take",
     .fallback = "10000",
     INTEGER(statement_timeout_ms, 100, HOUR_MS)},
    {.name = "HOOKFLEET_STORE_TIMEOUT_MS",
     .help = "Silence after which Redis or Postgres counts as away",
     .fallback = "2000",
     INTEGER(store_timeout_ms, 100, HOUR_MS)},
    {.name = "HOOKFLEET_ALLOW_NETS",
     .help = "Networks that tenants' URLs may reach although private or loopback",
     .read = read_networks,
     .value = &settings.allow_nets},
    {.name = "HOOKFLEET_DELIVERY_TIMEOUT_MS",
     .help = "Time that an endpoint gets to answer",
     .fallback = "30000",
     INTEGER(delivery_timeout_ms, 100, HOUR_MS)},
    {.name = "HOOKFLEET_DELIVERY_RETENTION_DAYS",
     .help = "How long a finished delivery and its attempts are kept",
     .fallback = "30",
     INTEGER(delivery_retention_days, 1, 36500)},
    {.name = "HOOKFLEET_BREAKER_MS",
     .help = "How long a circuit breaker stays open; 5 failures in twice this open it",
     .fallback = "30000",
     INTEGER(breaker_ms, 1, HOUR_MS)},

    {.name = "HOOKFLEET_SLA_WARNING_MINUTES",
     .help = "How long before its deadline a task counts as nearing it",
     .fallback = "60",
     INTEGER(sla_warning_minutes, 1, 30 * 24 * 60)},
    {.name = "HOOKFLEET_CATCH_UP_SECONDS",
     .help = "How far back a scheduler enqueues every tick that was missed",
     .fallback = "86400",
     INTEGER(catch_up_seconds, 1, 7 * 86400)},
    {.name = "HOOKFLEET_JOB_RETENTION_DAYS",
     .help = "How long a finished job and its attempts are kept",
     .fallback = "30",
     INTEGER(job_retention_days, 30, 36500)},
    {.name = "HOOKFLEET_EVENT_ARCHIVE_DAYS",
     .help = "The age at which an event moves to the archive",
     .fallback = "180",
     INTEGER(event_archive_days, 30, 36500)},
    {.name = "HOOKFLEET_ARCHIVE_RETENTION_DAYS",
     .help = "The age at which an archived event is deleted",
     .fallback = "3650",
     INTEGER(archive_retention_days, 30, 36500)},
    {.name = "HOOKFLEET_HISTORY_DAYS",
     .help = "How long notifications, audit entries and outages are kept",
     .fallback = "730",
     INTEGER(history_days, 30, 36500)},
    {.name = "HOOKFLEET_LOG_LEVEL",
     .help = "debug, info, warning or error",
     .fallback = "info",
     .read = read_log_level,
     .value = &settings.log_level},
    {.name = "HOOKFLEET_METRICS_LISTEN",
     .help = "Where any role serves /metrics and /healthz, with no key",
     .read = read_endpoint,
     .value = &settings.metrics_listen},
    {.name = "OTEL_EXPORTER_OTLP_ENDPOINT",
     .help = "The OTLP/HTTP collector that spans are sent to",
     .read = read_web_url,
     .value = &settings.otlp_endpoint},
    {.name = "OTEL_EXPORTER_OTLP_HEADERS",
     .help = "Headers for that collector, as NAME=VALUE,NAME=VALUE",
     .read = read_text,
     .value = &settings.otlp_headers},
    {.name = "OTEL_SERVICE_NAME",
     .help = "The service that spans are from, if not hookfleet",
     .read = read_text,
     .value = &settings.service_name},
};

bool settings_load(unsigned needs, struct error *error)
{
    settings = (struct settings){0};
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        const char *text = getenv(setting->name);
        if (!text || !*text)
            text = setting->fallback;
        if (text && !setting->read(setting, text, error))
            return fail(error, ERROR_INVALID, "%s: %s", setting->name, error->message);
    }
    for (const struct setting *setting = table; setting < table + COUNT_OF(table); setting++) {
        const char *text = getenv(setting->name);
        if (needs & setting->need && (!text || !*text))
            return fail(error, ERROR_INVALID, "%s is not set (%s)", setting->name, setting->help);
    }
    return true;
}

bool settings_describe(size_t index, struct setting_description *description)
{
    if (index >= COUNT_OF(table))
        return false;
    *description = (struct setting_description){
        .name = table[index].name, .help = table[index].help, .fallback = table[index].fallback};
    return true;
}
