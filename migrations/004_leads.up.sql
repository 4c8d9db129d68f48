-- What leads are routed by, and what they become.
--
-- The tables that gain a row for each lead have no foreign keys. Checking one costs about as much
-- as the insert, the rows are written together in one transaction, and no parent is ever deleted.

CREATE TABLE hookfleet.branches (
    id uuid PRIMARY KEY DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL REFERENCES hookfleet.tenants,
    name text NOT NULL,
    turn bigint NOT NULL DEFAULT 0, -- tickets assigned so far: the rotation's place
    created_at timestamptz NOT NULL DEFAULT now(),
    removed_at timestamptz, -- the row stays, as tickets name it
    UNIQUE (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.branches', 'SELECT, INSERT, UPDATE');

CREATE TABLE hookfleet.branch_telesales (
    tenant_id uuid NOT NULL,
    branch_id uuid NOT NULL,
    user_id uuid NOT NULL,
    position int NOT NULL,
    PRIMARY KEY (branch_id, user_id),
    FOREIGN KEY (tenant_id, branch_id) REFERENCES hookfleet.branches (tenant_id, id),
    FOREIGN KEY (tenant_id, user_id) REFERENCES hookfleet.users (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.branch_telesales', 'SELECT, INSERT, UPDATE, DELETE');

CREATE TABLE hookfleet.sources (
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL,
    source_id text COLLATE "C" NOT NULL,
    name text,
    note text,
    branch_id uuid,
    is_active boolean NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    place uuid NOT NULL DEFAULT hookfleet.new_id(), -- orders the API's list
    PRIMARY KEY (connection_id, source_id),
    FOREIGN KEY (tenant_id, connection_id) REFERENCES hookfleet.connections (tenant_id, id),
    FOREIGN KEY (tenant_id, branch_id) REFERENCES hookfleet.branches (tenant_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.sources', 'SELECT, INSERT, UPDATE, DELETE');

CREATE TABLE hookfleet.accounts (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    branch_id uuid,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    display_name text,
    normalized_phone text COLLATE "C",
    raw_phone text,
    email text,
    address text,
    consent jsonb, -- {"marketing": false} opts out
    pancake jsonb  -- what Pancake has said of the account so far
);
CREATE UNIQUE INDEX accounts_phone_key ON hookfleet.accounts (normalized_phone, tenant_id);
CREATE INDEX accounts_newest ON hookfleet.accounts (tenant_id, id);
CALL hookfleet.open_to_tenants('hookfleet.accounts', 'SELECT, UPDATE');

CREATE TABLE hookfleet.contacts (
    account_id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    created_at timestamptz NOT NULL DEFAULT now(),
    primary_phone text
);
CALL hookfleet.open_to_tenants('hookfleet.contacts', 'SELECT');

-- Each Pancake record that has been applied, and the account that it is linked to.
CREATE TABLE hookfleet.lead_records (
    tenant_id uuid NOT NULL,
    connection_id uuid NOT NULL,
    account_id uuid NOT NULL,
    modified_on timestamptz,
    record_id text COLLATE "C" NOT NULL,
    PRIMARY KEY (connection_id, record_id)
);
CALL hookfleet.open_to_tenants('hookfleet.lead_records', 'SELECT');

CREATE TABLE hookfleet.tickets (
    id uuid PRIMARY KEY,
    tenant_id uuid NOT NULL,
    account_id uuid NOT NULL,
    event_id uuid NOT NULL,
    branch_id uuid,
    assignee_id uuid,
    due_at timestamptz NOT NULL,
    first_response_at timestamptz,
    created_at timestamptz NOT NULL DEFAULT now(),
    updated_at timestamptz NOT NULL DEFAULT now(),
    is_test boolean NOT NULL DEFAULT false,
    auto_assigned boolean NOT NULL, -- whether the rotation found it an assignee
    status text COLLATE "C" NOT NULL DEFAULT 'new',
    reason text COLLATE "C" NOT NULL,
    note text NOT NULL
);
CREATE INDEX tickets_newest ON hookfleet.tickets (tenant_id, id);
CREATE INDEX tickets_by_assignee ON hookfleet.tickets (assignee_id, id);
CREATE INDEX tickets_by_account ON hookfleet.tickets (account_id);
CALL hookfleet.open_to_tenants('hookfleet.tickets', 'SELECT, UPDATE');
-- As a subquery the role is checked once, and the planner does not take it to hide nearly every row.
CREATE POLICY members_see_their_own ON hookfleet.tickets AS RESTRICTIVE USING (
    (SELECT hookfleet.current_user_role() IN ('admin', 'manager'))
    OR assignee_id = (SELECT hookfleet.current_user_id()));

CREATE TABLE hookfleet.ticket_log (
    ticket_id uuid NOT NULL,
    id uuid NOT NULL DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    user_id uuid,     -- who did it; null for the system or the operator
    assignee_id uuid, -- this and the status are the ticket's afterwards
    created_at timestamptz NOT NULL DEFAULT now(),
    status text NOT NULL,
    action text NOT NULL,
    PRIMARY KEY (ticket_id, id)
);
CALL hookfleet.open_to_tenants('hookfleet.ticket_log', 'SELECT, INSERT');

CREATE TABLE hookfleet.notifications (
    id uuid NOT NULL DEFAULT hookfleet.new_id(),
    tenant_id uuid NOT NULL,
    recipient_id uuid, -- null for the tenant's admins
    subject_id uuid,   -- what it is about: for a ticket's topics, the ticket
    created_at timestamptz NOT NULL DEFAULT now(),
    read_at timestamptz,
    topic text COLLATE "C" NOT NULL,
    message text NOT NULL,
    PRIMARY KEY (tenant_id, id)
);
CREATE INDEX notifications_by_recipient ON hookfleet.notifications (recipient_id, id)
    WHERE recipient_id IS NOT NULL;
CREATE INDEX notifications_for_admins ON hookfleet.notifications (tenant_id, id)
    WHERE recipient_id IS NULL;
CALL hookfleet.open_to_tenants('hookfleet.notifications', 'SELECT, INSERT, UPDATE');
-- The operator, who is an admin but no user, sees them all.
CREATE POLICY people_see_their_own ON hookfleet.notifications AS RESTRICTIVE USING (
    recipient_id = (SELECT hookfleet.current_user_id())
    OR (SELECT hookfleet.current_user_role() = 'admin')
        AND (recipient_id IS NULL OR (SELECT hookfleet.current_user_id() IS NULL)))
    WITH CHECK (true);
