/* Every setting. They come from the environment, are read once, and never change afterwards. */
#pragma once

#include <stdio.h>

#include "common/base/log.h"
#include "common/net/address.h"
#include "common/redis/url.h"

/* Text that is unset and has no default is NULL. The table in settings.c describes each. */
struct settings {
    const char *database_url;
    struct redis_url redis;
    const char *redis_ca_file, *redis_certificate_file, *redis_key_file;
    const char *sentinel_password;
    int wait_replicas;

    const char *operator_key;
    const char *encryption_key;
    const char *old_encryption_key;

    struct endpoint listen;
    const char *public_url;
    struct networks trusted_proxies;
    int request_timeout_ms;
    int keep_alive_ms;
    int body_budget_mib;
    int max_connections;
    int api_wait_ms;

    int batch_size, worker_connections;
    const char *runners, *private_folder; /* absolute, with no links */
    int commands;
    int drain_ms;
    int tenant_window;
    int lease_ms;
    int retry_base_ms;
    int statement_timeout_ms;
    int store_timeout_ms;

    struct networks allow_nets;
    int delivery_timeout_ms;
    int delivery_retention_days;
    int breaker_ms;

    int sla_warning_minutes;
    int catch_up_seconds;
    int job_retention_days;

    enum log_level log_level;
    struct endpoint metrics_listen; /* its port is 0 if it is unset */
    const char *otlp_endpoint, *otlp_headers, *service_name;

    const char *pancake_base_url;
    int pancake_timeout_ms;
    int event_archive_days, archive_retention_days, history_days;
    int jira_pages;

    const char *nango_base_url, *nango_secret_key, *nango_webhook_secret;
};

extern struct settings settings;

/* What a command cannot run without. */
enum settings_need {
    NEEDS_POSTGRES = 1 << 0,
    NEEDS_REDIS = 1 << 1,
    NEEDS_OPERATOR_KEY = 1 << 2,
    NEEDS_ENCRYPTION_KEY = 1 << 3,
};

/* Fills `settings`. An error names the setting that is bad or missing, and never shows a secret. */
MUST_CHECK bool settings_load(unsigned needs, struct error *error);

struct setting_description {
    const char *name, *help;
    const char *fallback; /* NULL if it has no default */
};

/* Describes the setting at `index`, counted from 0. Returns false past the last. */
bool settings_describe(size_t index, struct setting_description *description);

/* How much longer than the store timeout a store gets to write that many bytes to its disk. */
static inline int settings_writing_time_ms(size_t size)
{
    return (int)(size / MIB) * (settings.store_timeout_ms / 4);
}
