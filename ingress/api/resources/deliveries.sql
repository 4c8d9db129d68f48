-- name: delivery_view
SELECT id, endpoint_id AS "endpointId", topic, state, attempts, error, replay AS "resendCount",
    next_attempt_at AS "nextAttemptAt", created_at AS "createdAt", finished_at AS "finishedAt"
FROM hookfleet.deliveries

-- name: delivery_attempt_view
SELECT id, delivery_id AS "deliveryId", status, error, response, started_at AS "startedAt",
    duration_ms AS "durationMs"
FROM hookfleet.delivery_attempts
WHERE delivery_id = :deliveryId

-- name: delivery_body
SELECT body FROM hookfleet.deliveries WHERE id = :id

-- name: choose_one_delivery
SELECT id FROM hookfleet.deliveries
WHERE id = :id AND endpoint_id IN (SELECT id FROM hookfleet.endpoints WHERE is_active)

-- name: choose_missed_deliveries
SELECT id FROM hookfleet.deliveries
WHERE endpoint_id = :id AND state IN ('dead', 'cancelled')
    AND created_at >= coalesce(:from::timestamptz, '-infinity')
ORDER BY id FOR NO KEY UPDATE

-- name: resend_chosen_deliveries
-- Goes on from "WITH chosen AS (a query for ids),".
resent AS (
    UPDATE hookfleet.deliveries
    SET state = 'queued', replay = replay + 1, attempts = 0, error = NULL, next_attempt_at = NULL,
        finished_at = NULL
    WHERE id IN (SELECT id FROM chosen)
    RETURNING id, tenant_id, endpoint_id, replay
)
INSERT INTO hookfleet.outbox (tenant, queue, job)
SELECT slug, 'deliveries', hookfleet.delivery_job(slug, resent.id, endpoint_id, replay)
FROM resent JOIN hookfleet.tenants ON tenants.id = tenant_id
ORDER BY resent.id

-- name: delivery_of_event
-- A condition on the view: it names the event, and was made while that was being processed.
id >= (SELECT hookfleet.first_id_at(received_at - interval '1 minute')
    FROM hookfleet.events WHERE id = :eventId::uuid)
AND id < (SELECT hookfleet.first_id_at(coalesce(processed_at, now()) + interval '1 minute')
    FROM hookfleet.events WHERE id = :eventId::uuid)
AND EXISTS (
    SELECT FROM hookfleet.deliveries AS delivery
    WHERE delivery.id = shown.id AND strpos(delivery.body, :eventId::uuid::text) > 0
    OFFSET 0)
