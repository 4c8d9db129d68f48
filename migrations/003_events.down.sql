DROP TABLE hookfleet.outbox, hookfleet.events;
