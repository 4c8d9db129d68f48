-- name: replay_chosen_events
-- Goes on from "WITH chosen AS (a query for ids),". A replay that has been under way for ten
-- minutes may have been lost with Redis's data; should its job still run, its number is out of date.
replayable AS (
    SELECT id FROM hookfleet.events
    WHERE id IN (SELECT id FROM chosen)
        AND (status IN ('dead_letter', 'permanently_failed', 'skipped_kill_switch',
                'skipped_source_disabled')
            OR status = 'received' AND replayed_at < now() - interval '10 minutes')
    ORDER BY id
    FOR NO KEY UPDATE
), replayed AS (
    UPDATE hookfleet.events
    SET status = 'received', replay = replay + 1, replayed_at = now(), error_message = NULL,
        auto_retries = NULL
    WHERE id IN (SELECT id FROM replayable)
    RETURNING id, tenant_id, connection_id, job_type, replay, headers, body
), queued AS (
    INSERT INTO hookfleet.outbox (tenant, queue, job, body)
    SELECT slug, 'events',
        json_build_object('id', replayed.id, 'type', job_type, 'tenant', slug, 'replay', replay,
            'args', json_build_object('connectionId', connection_id, 'tenantId', tenant_id,
                'headers', headers)),
        body
    FROM replayed JOIN hookfleet.tenants ON tenants.id = tenant_id
    ORDER BY replayed.id
)
SELECT (SELECT count(*) FROM chosen) AS chosen, (SELECT count(*) FROM replayed) AS replayed
