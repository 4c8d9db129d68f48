-- name: publish_rows
SELECT FROM hookfleet.publish_rows(:view, :tenant_id, :topic, :id) AS published WHERE published > 0
