-- name: cron_view
-- A row for each timer of each built-in cron. Row security leaves a tenant its own and the fleet's.
SELECT timer.id, cron.name, cron.description, cron.scope, subject.connection_id AS "connectionId",
    cron.cron, subject.time_zone AS "timeZone", cron.enabled, cron.catch_up AS "catchUp", cron.queue,
    (SELECT json_build_object('jobId', job_id, 'scheduledAt', scheduled_at, 'finishedAt', finished_at,
            'state', state, 'result', result, 'error', error)
        FROM hookfleet.cron_runs WHERE timer_id = timer.id) AS "lastRun",
    subject.tenant AS _tenant, subject.tenant_id AS _tenant_id,
    greatest(cron.created_at, subject.created_at) AS _active_since,
    json_build_object('type', cron.job_type, 'tenant', subject.tenant,
        'lane', 'cron:' || timer.id, 'laneWindow', 1, 'maxAttempts', cron.max_attempts,
        'args', json_strip_nulls(json_build_object('timerId', timer.id, 'cron', cron.name,
            'tenantId', subject.tenant_id, 'connectionId', subject.connection_id,
            'timeZone', subject.time_zone)))::text AS _job
FROM hookfleet.crons AS cron,
LATERAL (
    SELECT '_system' AS tenant, NULL::uuid AS tenant_id, NULL::uuid AS connection_id,
        'UTC' AS time_zone, NULL::timestamptz AS created_at
    WHERE cron.scope = 'fleet'
    UNION ALL
    SELECT slug, id, NULL, time_zone, created_at FROM hookfleet.tenants WHERE cron.scope = 'tenant'
    UNION ALL
    SELECT slug, tenant_id, connection.id, time_zone, connection.created_at
    FROM hookfleet.connections AS connection JOIN hookfleet.tenants ON tenants.id = tenant_id
    WHERE integration = cron.integration AND hookfleet.is_live(status)
        AND (polling_enabled OR NOT cron.needs_polling)
        AND (cron.needs_secret IS NULL OR secrets ? cron.needs_secret)
) AS subject,
LATERAL (
    SELECT encode(substr(sha256(convert_to(
        concat(cron.name, ':', coalesce(subject.connection_id, subject.tenant_id)), 'UTF8')), 1, 16),
        'hex')::uuid AS id
) AS timer
