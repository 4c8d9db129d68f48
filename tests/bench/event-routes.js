// Times the routes that list events, accounts, tickets and notifications, and the KPIs, for one
// tenant with a long history. Usage: node tests/bench/event-routes.js [EVENTS [DAYS]]
import { Fleet, Pancake, range } from '../e2e/support/index.js';

const [EVENTS = 1_000_000, DAYS = 180] = process.argv.slice(2).map(Number);
const [CALLS, FEWEST_CALLS, PATIENCE_MS, STEP] = [40, 5, 3000, 50_000];
const ABSENT = '00000000-0000-7000-8000-000000000000';

/**
 * Events `first` to `last`, evenly spread over the days. Every second one brings an account, a
 * ticket and a notification, and the one after it is an update. One in fifty is not processed.
 */
function history({ tenant, connection, branches, telesales }, now, first, last) {
  const id = (kind, time = 'at', n = 'n') =>
    `(lpad(to_hex(hookfleet.microseconds(${time}) / 1000), 12, '0') || '70008${kind}' || lpad(to_hex(${n}), 14, '0'))::uuid`;
  const time = (n) => `timestamptz '${now}' - (${EVENTS} - (${n})) * ${(DAYS * 86400) / EVENTS} * interval '1 s'`;
  const pick = (ids) => `('{${ids}}'::uuid[])[1 + n / 2 % ${ids.length}]`;
  return `
    CREATE TEMP TABLE lead AS SELECT n, at, ${id(0)} AS event_id, ${id(1, time('n - n % 2'), 'n - n % 2')} AS account_id,
      CASE WHEN n % 2 = 0 THEN ${id(2)} END AS ticket_id, ${pick(branches)} AS branch_id,
      CASE WHEN n % 1000 > 0 THEN ${pick(telesales)} END AS assignee_id, '${tenant}'::uuid AS tenant_id
    FROM generate_series(${first}, ${last}) AS n, LATERAL (SELECT ${time('n')}) AS arrival (at);

    INSERT INTO hookfleet.events (id, tenant_id, connection_id, received_at, processed_at, modified_on, account_id,
      ticket_id, branch_id, is_test, job_type, status, record_id, fingerprint, source_id, headers, body)
    SELECT event_id, tenant_id, '${connection}', at, at + n % 90 * interval '1 ms', at, account_id, ticket_id, branch_id,
      n % 10000 = 2, CASE WHEN n % 200 = 3 THEN 'pancake.polled' ELSE 'pancake.lead' END,
      CASE WHEN n % 10000 = 1 THEN 'permanently_failed' WHEN n % 50 = 1 THEN 'skipped_duplicate' ELSE 'processed' END,
      'record-' || n / 2, uuid_send(event_id), 'src-' || n / 2 % 40, '{"content-type": "application/json"}',
      convert_to(rpad('{"id": "record-' || n / 2 || '"}', 300), 'UTF8')
    FROM lead;

    INSERT INTO hookfleet.accounts (id, tenant_id, branch_id, created_at, display_name, normalized_phone)
    SELECT account_id, tenant_id, branch_id, at, 'Sample lead ' || n, '+849' || lpad(n::text, 8, '0') FROM lead WHERE n % 2 = 0;

    INSERT INTO hookfleet.tickets (id, tenant_id, account_id, event_id, branch_id, assignee_id, due_at, created_at,
      first_response_at, is_test, auto_assigned, status, reason, note)
    SELECT ticket_id, tenant_id, account_id, event_id, branch_id, assignee_id, at, at, at + n % 97 * interval '1 minute',
      n % 10000 = 2, assignee_id IS NOT NULL, CASE WHEN n > ${EVENTS * 0.99} THEN 'new' WHEN n % 5000 = 0 THEN 'in_progress' ELSE 'closed' END,
      CASE WHEN n % 100 = 0 THEN 'new_vip_tag' ELSE 'new_account' END, rpad('Pancake record: ' || n, 100)
    FROM lead WHERE n % 2 = 0;

    INSERT INTO hookfleet.notifications (id, tenant_id, recipient_id, subject_id, created_at, topic, message)
    SELECT ${id(3)}, tenant_id, assignee_id, ticket_id, at,
      CASE WHEN assignee_id IS NULL THEN 'ticket.no_telesales' ELSE 'ticket.assigned' END, 'A lead has come'
    FROM lead WHERE n % 2 = 0;
    DROP TABLE lead`;
}

async function populate(fleet, api) {
  const pancake = await Pancake.connect(api, { branches: 5, telesales: 4 });
  const ids = {
    tenant: await fleet.sql('SELECT id FROM hookfleet.tenants'),
    connection: pancake.id,
    branches: pancake.branches.map((branch) => branch.id),
    telesales: pancake.branches.flatMap((branch) => branch.telesales),
  };
  const now = new Date().toISOString();
  for (let first = 0; first < EVENTS; first += STEP) await fleet.sql(history(ids, now, first, Math.min(first + STEP, EVENTS) - 1));
  await fleet.sql(`INSERT INTO hookfleet.outages (tenant_id, connection_id, silent_since, started_at, ended_at)
    SELECT '${ids.tenant}', '${pancake.id}', at, at, at + interval '9 minutes'
    FROM generate_series(now() - interval '${DAYS} days', now(), '6 hours') AS at`);
  for (const table of ['events', 'accounts', 'tickets', 'notifications', 'outages']) await fleet.sql(`VACUUM ANALYZE hookfleet.${table}`);
  return pancake;
}

/** Each is a name, a client and a path. What they name is old, and so far from the top of its list. */
async function chooseCalls(api, pancake) {
  const daysAgo = (days) => new Date(Date.now() - days * 86400_000).toISOString();
  const [admin, member] = [await api.user('admin'), pancake.branches[0].members[1]];
  const [old] = await api.get('/events', { recordId: 'record-10' });
  const values = {
    CONNECTION: pancake.id, BRANCH: pancake.branches[0].id, USER: member.userId, ACCOUNT: old.accountId, OLD: old.id,
    NONE: ABSENT, FROM: daysAgo(DAYS / 2 + 1), TO: daysAgo(DAYS / 2), MONTH: daysAgo(30),
  };
  const paths = {
    events: ['', 'limit=1000', 'cursor=OLD', 'status=processed', 'status=permanently_failed', 'status=dead_letter',
      'recordId=record-10', 'isTest=true', 'from=FROM&to=TO', 'connectionId=CONNECTION', 'sourceId=src-7',
      'branchId=BRANCH', 'origin=polled', 'accountId=ACCOUNT', 'connectionId=NONE', 'connectionId=NONE&from=FROM&to=TO'],
    accounts: ['', 'phone=0900000020', 'branchId=BRANCH', 'branchId=NONE'],
    tickets: ['', 'accountId=ACCOUNT', 'assigneeId=USER', 'assigneeId=USER&status=new', 'branchId=BRANCH', 'status=new',
      'status=in_progress', 'status=resolved', 'reason=new_vip_tag', 'isTest=true', 'from=FROM&to=TO', 'branchId=NONE'],
    notifications: ['', 'isRead=false', 'isRead=true', 'topic=outage.started'],
    outages: ['', 'connectionId=CONNECTION'],
    kpis: ['', 'from=FROM&to=TO', 'from=MONTH'],
  };
  const calls = Object.entries(paths).flatMap(([route, queries]) => queries.map((query) => `/${route}${query && '?'}${query}`));
  const fill = (path) => path.replace(/\b[A-Z]{2,}\b/g, (name) => values[name]);
  return [
    ...[...calls, '/integrations/CONNECTION/health'].map((path) => [path, admin, fill(path)]),
    ...['/tickets', '/notifications'].map((path) => [`${path} as a member`, member, path]),
    ...['/notifications', '/notifications?topic=outage.started'].map((path) => [`${path} as the operator`, api, path]),
  ];
}

/** One call warms the cache. A slow route gets fewer calls, so its p95 is its slowest. */
async function time(client, path) {
  const rows = (await client.get(path)).length ?? 1;
  const [times, deadline] = [[], performance.now() + PATIENCE_MS];
  for (const n of range(CALLS)) {
    const start = performance.now();
    if (n >= FEWEST_CALLS && start > deadline) break;
    await client.get(path);
    times.push(performance.now() - start);
  }
  times.sort((a, b) => a - b);
  return [rows, ...[0.5, 0.95].map((share) => times[Math.ceil(share * times.length) - 1].toFixed(1))];
}

if (!(Number.isInteger(EVENTS) && EVENTS >= 100 && DAYS > 0)) {
  console.error('usage: node tests/bench/event-routes.js [EVENTS [DAYS]], with at least 100 events');
  process.exit(2);
}
const fleet = new Fleet();
try {
  await fleet.open({ roles: ['ingress'] });
  const api = await fleet.tenant();
  const calls = await chooseCalls(api, await populate(fleet, api));
  const print = (name, ...figures) => console.log(name.padEnd(52), ...figures.map((figure) => String(figure).padStart(8)));
  print(`${EVENTS} events over ${DAYS} days`, 'rows', 'p50 ms', 'p95 ms');
  for (const [name, client, path] of calls) print(name, ...(await time(client, path)));
} finally {
  await fleet.close();
}
