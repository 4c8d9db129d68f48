# For `promtool test rules`. Each alert fires on its first case, and not on the near miss after it.
rule_files: [alerts.yml]
evaluation_interval: 15s
tests:
  - interval: 15s
    input_series:
      - {series: 'hookfleet_webhook_requests_total{outcome="accepted"}', values: 0+80x80}
      - {series: 'hookfleet_webhook_requests_total{outcome="unavailable"}', values: 0+20x80}
    alert_rule_test:
      - alertname: HookfleetWebhookErrors
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Over 10% of webhooks are answered 503"
              runbook: docs/runbooks.md#a-store-is-away
  - interval: 15s
    input_series:
      - {series: 'hookfleet_webhook_requests_total{outcome="accepted"}', values: 0+95x80}
      - {series: 'hookfleet_webhook_requests_total{outcome="unavailable"}', values: 0+5x80}
    alert_rule_test: [{alertname: HookfleetWebhookErrors, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_store_up{store="redis"}', values: 0x80}
    alert_rule_test:
      - alertname: HookfleetStoreAway
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, store: redis}
            exp_annotations:
              summary: "redis does not answer"
              runbook: docs/runbooks.md#a-store-is-away
  - interval: 15s
    input_series:
      - {series: 'hookfleet_store_up{store="redis"}', values: 1x80}
    alert_rule_test: [{alertname: HookfleetStoreAway, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_queue_workers{queue="events"}', values: 0x80}
    alert_rule_test:
      - alertname: HookfleetNoLiveWorker
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical, queue: events}
            exp_annotations:
              summary: "No worker serves the queue events"
              runbook: docs/runbooks.md#jobs-are-waiting
  - interval: 15s
    input_series:
      - {series: 'hookfleet_queue_workers{queue="events"}', values: 1x80}
    alert_rule_test: [{alertname: HookfleetNoLiveWorker, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_newer_jobs_total{queue="events"}', values: 0+1x80}
    alert_rule_test:
      - alertname: HookfleetWorkersTooOld
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, queue: events}
            exp_annotations:
              summary: "Jobs in events wait for a newer worker"
              runbook: docs/runbooks.md#jobs-are-waiting
  - interval: 15s
    input_series:
      - {series: 'hookfleet_newer_jobs_total{queue="events"}', values: 0+1x40 40x40}
    alert_rule_test: [{alertname: HookfleetWorkersTooOld, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_scheduler_up', values: 0x80}
    alert_rule_test:
      - alertname: HookfleetNoScheduler
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "No scheduler is at work, so no cron runs"
              runbook: docs/runbooks.md#jobs-are-waiting
  - interval: 15s
    input_series:
      - {series: 'hookfleet_scheduler_up', values: 1x80}
    alert_rule_test: [{alertname: HookfleetNoScheduler, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_queue_oldest_age_seconds{queue="events"}', values: 400x80}
      - {series: 'hookfleet_queue_paused{queue="events"}', values: 0x80}
    alert_rule_test:
      - alertname: HookfleetQueueIsBehind
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, queue: events}
            exp_annotations:
              summary: "Jobs have waited over five minutes in events"
              runbook: docs/runbooks.md#jobs-are-waiting
  - interval: 15s
    input_series:
      - {series: 'hookfleet_queue_oldest_age_seconds{queue="events"}', values: 400x80}
      - {series: 'hookfleet_queue_paused{queue="events"}', values: 1x80}
    alert_rule_test: [{alertname: HookfleetQueueIsBehind, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_webhook_requests_total{outcome="auth_failed"}', values: 0+4x80}
    alert_rule_test:
      - alertname: HookfleetBadTokens
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over ten webhooks a minute fail authentication"
              runbook: docs/runbooks.md#webhooks-are-rejected
  - interval: 15s
    input_series:
      - {series: 'hookfleet_webhook_requests_total{outcome="auth_failed"}', values: 0+2x80}
    alert_rule_test: [{alertname: HookfleetBadTokens, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_events_total{status="processed"}', values: 0+90x80}
      - {series: 'hookfleet_events_total{status="parse_error"}', values: 0+10x80}
    alert_rule_test:
      - alertname: HookfleetParseErrors
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over 5% of events cannot be parsed"
              runbook: docs/runbooks.md#webhooks-are-rejected
  - interval: 15s
    input_series:
      - {series: 'hookfleet_events_total{status="processed"}', values: 0+98x80}
      - {series: 'hookfleet_events_total{status="parse_error"}', values: 0+2x80}
    alert_rule_test: [{alertname: HookfleetParseErrors, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_events_total{status="processed"}', values: 0+980x80}
      - {series: 'hookfleet_events_total{status="dead_letter"}', values: 0+20x80}
    alert_rule_test:
      - alertname: HookfleetEventSuccessRateLow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Under 99% of authentic events succeed"
              runbook: docs/runbooks.md#events-are-dead
  - interval: 15s
    input_series:
      - {series: 'hookfleet_events_total{status="processed"}', values: 0+995x80}
      - {series: 'hookfleet_events_total{status="dead_letter"}', values: 0+5x80}
    alert_rule_test: [{alertname: HookfleetEventSuccessRateLow, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_failed_events{status="dead_letter"}', values: 51x80}
    alert_rule_test:
      - alertname: HookfleetDeadLetters
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over 50 events are in the dead-letter queue"
              runbook: docs/runbooks.md#events-are-dead
  - interval: 15s
    input_series:
      - {series: 'hookfleet_failed_events{status="dead_letter"}', values: 50x80}
    alert_rule_test: [{alertname: HookfleetDeadLetters, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_failed_events{status="permanently_failed"}', values: 3x40 4x39}
    alert_rule_test:
      - alertname: HookfleetEventsPermanentlyFailed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "An event was given up on in the last hour"
              runbook: docs/runbooks.md#events-are-dead
  - interval: 15s
    input_series:
      - {series: 'hookfleet_failed_events{status="permanently_failed"}', values: 3x80}
    alert_rule_test: [{alertname: HookfleetEventsPermanentlyFailed, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_jobs_total{type="delivery",outcome="succeeded"}', values: 0+8x80}
      - {series: 'hookfleet_jobs_total{type="delivery",outcome="failed"}', values: 0+2x80}
    alert_rule_test:
      - alertname: HookfleetDeliveriesFailing
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Over 10% of deliveries to endpoints fail"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_jobs_total{type="delivery",outcome="succeeded"}', values: 0+99x80}
      - {series: 'hookfleet_jobs_total{type="delivery",outcome="failed"}', values: 0+1x80}
    alert_rule_test: [{alertname: HookfleetDeliveriesFailing, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_circuit_breaker_state{service="pancake"}', values: 2x70 1 1 2x7}
    alert_rule_test:
      - alertname: HookfleetCircuitBreakerOpen
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning, service: pancake}
            exp_annotations:
              summary: "Calls to pancake have been held back for five minutes"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_circuit_breaker_state{service="pancake"}', values: 1x80}
    alert_rule_test: [{alertname: HookfleetCircuitBreakerOpen, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_outages', values: 1x80}
    alert_rule_test:
      - alertname: HookfleetPancakeOutage
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "A Pancake connection's webhooks have stopped"
              runbook: docs/runbooks.md#pancakes-webhooks-have-stopped
  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_outages', values: 0x70 1x9}
    alert_rule_test: [{alertname: HookfleetPancakeOutage, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_connections{cause="webhooks_suspended"}', values: 1x80}
    alert_rule_test:
      - alertname: HookfleetPancakeSuspended
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Pancake seems to have suspended a webhook"
              runbook: docs/runbooks.md#pancake-suspended-the-webhook
  - interval: 15s
    input_series:
      - {series: 'hookfleet_connections{cause="webhooks_suspended"}', values: _x80}
    alert_rule_test: [{alertname: HookfleetPancakeSuspended, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_missed_records', values: 6x80}
    alert_rule_test:
      - alertname: HookfleetPancakeMissedRecords
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Reconciliation found over five records in a day that nothing else had"
              runbook: docs/runbooks.md#reconciliation-found-missed-records
  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_missed_records', values: 5x80}
    alert_rule_test: [{alertname: HookfleetPancakeMissedRecords, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_polling_interval_seconds', values: 120x80}
    alert_rule_test:
      - alertname: HookfleetPancakePollingSlowed
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations:
              summary: "Polling in an outage is slower than once a minute"
              runbook: docs/runbooks.md#pancakes-webhooks-have-stopped
  - interval: 15s
    input_series:
      - {series: 'hookfleet_pancake_polling_interval_seconds', values: 60x80}
    alert_rule_test: [{alertname: HookfleetPancakePollingSlowed, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="2xx"}', values: 0+90x80}
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="5xx"}', values: 0+10x80}
    alert_rule_test:
      - alertname: HookfleetNangoErrors
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: critical}
            exp_annotations:
              summary: "Over 5% of calls to Nango fail"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="2xx"}', values: 0+98x80}
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="5xx"}', values: 0+2x80}
    alert_rule_test: [{alertname: HookfleetNangoErrors, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="429"}', values: 0+4x80}
    alert_rule_test:
      - alertname: HookfleetNangoThrottles
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Nango answers 429 over ten times a minute"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_calls_total{service="nango",status="429"}', values: 0+2x80}
    alert_rule_test: [{alertname: HookfleetNangoThrottles, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="2"}', values: 0+90x80}
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="5"}', values: 0+100x80}
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="+Inf"}', values: 0+100x80}
    alert_rule_test:
      - alertname: HookfleetNangoSlow
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: warning}
            exp_annotations:
              summary: "Nango's slowest 1% of calls take over 2 s"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="2"}', values: 0+100x80}
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="5"}', values: 0+100x80}
      - {series: 'hookfleet_outbound_duration_seconds_bucket{service="nango",le="+Inf"}', values: 0+100x80}
    alert_rule_test: [{alertname: HookfleetNangoSlow, eval_time: 20m}]

  - interval: 15s
    input_series:
      - {series: 'hookfleet_connections_awaiting_authorization', values: 1x80}
    alert_rule_test:
      - alertname: HookfleetAuthorizationAbandoned
        eval_time: 20m
        exp_alerts:
          - exp_labels: {severity: info}
            exp_annotations:
              summary: "A connection has awaited authorization for over an hour"
              runbook: docs/runbooks.md#an-outside-service-is-failing
  - interval: 15s
    input_series:
      - {series: 'hookfleet_connections_awaiting_authorization', values: 0x80}
    alert_rule_test: [{alertname: HookfleetAuthorizationAbandoned, eval_time: 20m}]
