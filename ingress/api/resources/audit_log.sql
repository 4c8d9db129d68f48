-- name: audit_entry_view
SELECT id, action, actor, user_id AS "userId", object_id AS "objectId", details,
    created_at AS "createdAt"
FROM hookfleet.audit_log
