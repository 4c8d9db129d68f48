-- name: insert_notifications
INSERT INTO hookfleet.notifications (id, tenant_id, recipient_id, subject_id, topic, message)
SELECT unnest(:id), unnest(:tenant_id), unnest(:recipient_id), unnest(:subject_id), unnest(:topic),
    unnest(:message)
