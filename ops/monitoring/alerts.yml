# Alerting rules for Prometheus. Every process reports the whole fleet, so no rule adds up targets.
groups:
  - name: hookfleet
    rules:
      - alert: HookfleetWebhookErrors
        expr: |
          sum(rate(hookfleet_webhook_requests_total{outcome="unavailable"}[1m]))
          / sum(rate(hookfleet_webhook_requests_total{outcome=~"accepted|unavailable"}[1m])) > 0.1
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "Over 10% of webhooks are answered 503"
          runbook: docs/runbooks.md#a-store-is-away

      - alert: HookfleetStoreAway
        expr: max by (store) (hookfleet_store_up) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.store }} does not answer"
          runbook: docs/runbooks.md#a-store-is-away

      - alert: HookfleetNoLiveWorker
        expr: max by (queue) (hookfleet_queue_workers) == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "No worker serves the queue {{ $labels.queue }}"
          runbook: docs/runbooks.md#jobs-are-waiting

      - alert: HookfleetNoScheduler
        expr: max(hookfleet_scheduler_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No scheduler is at work, so no cron runs"
          runbook: docs/runbooks.md#jobs-are-waiting

      - alert: HookfleetQueueIsBehind
        expr: |
          max by (queue) (hookfleet_queue_oldest_age_seconds) > 300
          and max by (queue) (hookfleet_queue_paused) == 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Jobs have waited over five minutes in {{ $labels.queue }}"
          runbook: docs/runbooks.md#jobs-are-waiting

      - alert: HookfleetWorkersTooOld
        expr: max by (queue) (increase(hookfleet_newer_jobs_total[5m])) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Jobs in {{ $labels.queue }} wait for a newer worker"
          runbook: docs/runbooks.md#jobs-are-waiting

      - alert: HookfleetBadTokens
        expr: |
          sum(max without (instance, job) (rate(hookfleet_webhook_requests_total{outcome=~"auth_failed|ip_blocked|throttled"}[5m]))) * 60 > 10
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "Over ten webhooks a minute fail authentication"
          runbook: docs/runbooks.md#webhooks-are-rejected

      - alert: HookfleetParseErrors
        expr: |
          sum(rate(hookfleet_events_total{status="parse_error"}[5m]))
          / sum(rate(hookfleet_events_total[5m])) > 0.05
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Over 5% of events cannot be parsed"
          runbook: docs/runbooks.md#webhooks-are-rejected

      - alert: HookfleetEventSuccessRateLow
        expr: |
          sum(rate(hookfleet_events_total{status=~"parse_error|dead_letter"}[10m]))
          / sum(rate(hookfleet_events_total{status=~"processed|parse_error|dead_letter"}[10m])) > 0.01
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Under 99% of authentic events succeed"
          runbook: docs/runbooks.md#events-are-dead

      - alert: HookfleetDeadLetters
        expr: max(hookfleet_failed_events{status="dead_letter"}) > 50
        labels: {severity: warning}
        annotations:
          summary: "Over 50 events are in the dead-letter queue"
          runbook: docs/runbooks.md#events-are-dead

      - alert: HookfleetEventsPermanentlyFailed
        expr: |
          max(hookfleet_failed_events{status="permanently_failed"})
          > min(min_over_time(hookfleet_failed_events{status="permanently_failed"}[1h]))
        labels: {severity: warning}
        annotations:
          summary: "An event was given up on in the last hour"
          runbook: docs/runbooks.md#events-are-dead

      - alert: HookfleetDeliveriesFailing
        expr: |
          sum(rate(hookfleet_jobs_total{type="delivery",outcome=~"failed|dead"}[15m]))
          / sum(rate(hookfleet_jobs_total{type="delivery",outcome!="snoozed"}[15m])) > 0.1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Over 10% of deliveries to endpoints fail"
          runbook: docs/runbooks.md#an-outside-service-is-failing

      - alert: HookfleetCircuitBreakerOpen
        expr: |
          max by (service) (max_over_time(hookfleet_circuit_breaker_state{service!="endpoint"}[2m])) == 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Calls to {{ $labels.service }} have been held back for five minutes"
          runbook: docs/runbooks.md#an-outside-service-is-failing

      - alert: HookfleetPancakeOutage
        expr: max(hookfleet_pancake_outages) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "A Pancake connection's webhooks have stopped"
          runbook: docs/runbooks.md#pancakes-webhooks-have-stopped

      - alert: HookfleetPancakeSuspended
        expr: max(hookfleet_connections{cause="webhooks_suspended"}) > 0
        labels: {severity: critical}
        annotations:
          summary: "Pancake seems to have suspended a webhook"
          runbook: docs/runbooks.md#pancake-suspended-the-webhook

      - alert: HookfleetPancakeMissedRecords
        expr: max(hookfleet_pancake_missed_records) > 5
        labels: {severity: warning}
        annotations:
          summary: "Reconciliation found over five records in a day that nothing else had"
          runbook: docs/runbooks.md#reconciliation-found-missed-records

      - alert: HookfleetPancakePollingSlowed
        expr: max(hookfleet_pancake_polling_interval_seconds) > 60
        labels: {severity: info}
        annotations:
          summary: "Polling in an outage is slower than once a minute"
          runbook: docs/runbooks.md#pancakes-webhooks-have-stopped

      - alert: HookfleetNangoErrors
        expr: |
          sum(rate(hookfleet_outbound_calls_total{service="nango",status!~"2xx|429"}[5m]))
          / sum(rate(hookfleet_outbound_calls_total{service="nango"}[5m])) > 0.05
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Over 5% of calls to Nango fail"
          runbook: docs/runbooks.md#an-outside-service-is-failing

      - alert: HookfleetNangoThrottles
        expr: |
          sum(max without (instance, job) (rate(hookfleet_outbound_calls_total{service="nango",status="429"}[5m]))) * 60 > 10
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Nango answers 429 over ten times a minute"
          runbook: docs/runbooks.md#an-outside-service-is-failing

      - alert: HookfleetNangoSlow
        expr: |
          histogram_quantile(0.99,
            sum by (le) (rate(hookfleet_outbound_duration_seconds_bucket{service="nango"}[5m]))) > 2
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Nango's slowest 1% of calls take over 2 s"
          runbook: docs/runbooks.md#an-outside-service-is-failing

      - alert: HookfleetAuthorizationAbandoned
        expr: max(hookfleet_connections_awaiting_authorization) > 0
        labels: {severity: info}
        annotations:
          summary: "A connection has awaited authorization for over an hour"
          runbook: docs/runbooks.md#an-outside-service-is-failing
