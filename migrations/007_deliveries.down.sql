DROP FUNCTION hookfleet.publish_rows, hookfleet.publish, hookfleet.delivery_job,
    hookfleet.topic_patterns;
DROP TABLE hookfleet.delivery_attempts, hookfleet.deliveries, hookfleet.endpoints, hookfleet.topics;
