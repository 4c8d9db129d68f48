-- name: ticket_log_view
SELECT id, ticket_id AS "ticketId", action, status, assignee_id AS "assigneeId",
    user_id AS "userId", created_at AS "createdAt"
FROM hookfleet.ticket_log
WHERE ticket_id = :ticketId

-- name: lock_ticket
SELECT FROM hookfleet.tickets WHERE id = :id FOR NO KEY UPDATE

-- name: set_ticket_status
WITH changed AS (
    UPDATE hookfleet.tickets SET status = :status, updated_at = now()
    WHERE id = :id AND status <> :status
    RETURNING id, assignee_id, status
)
INSERT INTO hookfleet.ticket_log (ticket_id, user_id, assignee_id, status, action)
SELECT id, hookfleet.current_user_id(), assignee_id, status, 'status_changed' FROM changed

-- name: reassign_ticket
WITH changed AS (
    UPDATE hookfleet.tickets SET assignee_id = :assigneeId, updated_at = now()
    WHERE id = :id AND assignee_id IS DISTINCT FROM :assigneeId
    RETURNING id, assignee_id, status
), notified AS (
    INSERT INTO hookfleet.notifications (recipient_id, subject_id, topic, message)
    SELECT assignee_id, id, 'ticket.assigned', 'A ticket was reassigned to you.'
    FROM changed WHERE assignee_id IS NOT NULL
)
INSERT INTO hookfleet.ticket_log (ticket_id, user_id, assignee_id, status, action)
SELECT id, hookfleet.current_user_id(), assignee_id, status, 'reassigned' FROM changed

-- name: record_first_response
WITH changed AS (
    UPDATE hookfleet.tickets SET first_response_at = now(), updated_at = now()
    WHERE id = :id AND first_response_at IS NULL
    RETURNING id, assignee_id, status
)
INSERT INTO hookfleet.ticket_log (ticket_id, user_id, assignee_id, status, action)
SELECT id, hookfleet.current_user_id(), assignee_id, status, 'first_response' FROM changed
RETURNING ticket_id
