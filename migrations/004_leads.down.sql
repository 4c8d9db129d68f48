DROP TABLE hookfleet.notifications, hookfleet.ticket_log, hookfleet.tickets, hookfleet.lead_records,
    hookfleet.contacts, hookfleet.accounts, hookfleet.sources, hookfleet.branch_telesales,
    hookfleet.branches;
