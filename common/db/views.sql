-- Objects as the API shows them, for any role that sends one out. Row security narrows these for
-- the API alone: any other role must pick its rows by id.

-- name: ticket_view
-- It holds names and the phone, as its assignee may not read accounts, branches or users.
SELECT ticket.id, ticket.status, ticket.reason, 'pancake' AS source, ticket.note,
    ticket.account_id AS "accountId", account.display_name AS "accountName",
    account.normalized_phone AS "accountPhone", ticket.event_id AS "eventId",
    ticket.branch_id AS "branchId", ticket.assignee_id AS "assigneeId",
    (SELECT name FROM hookfleet.branches WHERE id = ticket.branch_id) AS "branchName",
    (SELECT name FROM hookfleet.users WHERE id = ticket.assignee_id) AS "assigneeName",
    ticket.auto_assigned AS "autoAssigned", ticket.is_test AS "isTest", ticket.due_at AS "dueAt",
    ticket.first_response_at AS "firstResponseAt",
    ticket.created_at AS "createdAt", ticket.updated_at AS "updatedAt"
FROM hookfleet.tickets AS ticket
LEFT JOIN hookfleet.accounts AS account ON account.id = ticket.account_id

-- name: notification_view
SELECT id, topic, message, recipient_id AS "recipientId", subject_id AS "subjectId",
    read_at IS NOT NULL AS "isRead", read_at AS "readAt", created_at AS "createdAt"
FROM hookfleet.notifications

-- name: event_view
SELECT id, status, connection_id AS "connectionId", record_id AS "recordId",
    source_id AS "sourceId", modified_on AS "modifiedOn", error_message AS "errorMessage",
    account_id AS "accountId", ticket_id AS "ticketId", branch_id AS "branchId",
    job_id AS "jobId", duplicate_of AS "duplicateOf", is_test AS "isTest", address, attempts,
    replay AS "replayCount", replayed_at AS "replayedAt",
    received_at AS "receivedAt", processed_at AS "processedAt",
    CASE WHEN job_type IN ('pancake.polled', 'pancake.reconciled', 'pancake.backfilled')
        THEN split_part(job_type, '.', 2) ELSE 'webhook' END AS origin,
    coalesce(auto_retries, 0) AS "retryCount",
    hidden_at AS _hidden_at, tenant_id IS NULL AS _unmatched
FROM hookfleet.events

-- name: job_view
SELECT id, type, queue, lane, state, attempts, max_attempts AS "maxAttempts",
    unique_key AS "uniqueKey", error, replay AS "replayCount", run_at AS "runAt",
    started_at AS "startedAt", finished_at AS "finishedAt", created_at AS "createdAt"
FROM hookfleet.jobs
