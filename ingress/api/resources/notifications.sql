-- name: mark_notification
UPDATE hookfleet.notifications SET read_at = CASE WHEN :isRead THEN coalesce(read_at, now()) END
WHERE id = :id
RETURNING id
