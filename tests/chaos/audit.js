// Compares the stores with the ledger. Each check counts what is wrong, so all should give 0.
import { DEAD, unfinishedKeys } from '../e2e/support/faults.js';
import { NUMBER_HEADER } from './load.js';

const repeated = (table, columns, condition = 'true') =>
  `(SELECT FROM hookfleet.${table} WHERE ${condition} GROUP BY ${columns} HAVING count(*) > 1) groups`;

const ticketsWithoutOne = (table, column) => `(
  SELECT FROM hookfleet.tickets t
  FULL JOIN (SELECT ${column} AS id, count(*) FROM hookfleet.${table} GROUP BY 1) others USING (id)
  WHERE t.id IS NULL OR count IS DISTINCT FROM 1) tickets`;

const WRONG_ROWS = {
  'events that are dead or unfinished': `hookfleet.events
    WHERE status NOT IN ('processed', 'skipped_duplicate', 'skipped_stale', 'parse_error')`,
  'events that used more than one attempt': 'hookfleet.events WHERE attempts > 1',
  'rows left in the outbox': 'hookfleet.outbox',
  'bodies applied twice': repeated('events', 'md5(body)', "status = 'processed'"),
  'records that are not at their latest version': `hookfleet.lead_records r FULL JOIN (
      SELECT connection_id, record_id, max(modified_on) AS latest FROM hookfleet.events
      WHERE record_id IS NOT NULL GROUP BY 1, 2) e USING (connection_id, record_id)
    WHERE modified_on IS DISTINCT FROM latest`,
  'accounts without exactly one first ticket and contact': `(
    SELECT FROM hookfleet.accounts a
    LEFT JOIN hookfleet.tickets t ON t.account_id = a.id AND reason = 'new_account'
    LEFT JOIN hookfleet.contacts c ON c.account_id = a.id
    GROUP BY a.id HAVING count(t.id) <> 1 OR count(c.account_id) <> 1) accounts`,
  'events with two tickets': repeated('tickets', 'event_id'),
  'tickets that their events do not name': `hookfleet.tickets t
    FULL JOIN (SELECT id, ticket_id FROM hookfleet.events WHERE ticket_id IS NOT NULL) e ON e.ticket_id = t.id
    WHERE t.event_id IS DISTINCT FROM e.id`,
  'tickets without exactly one notification': ticketsWithoutOne('notifications', 'subject_id'),
  'tickets without exactly one log entry': ticketsWithoutOne('ticket_log', 'ticket_id'),
  'rotations whose turns are not their tickets': `hookfleet.branches b
    WHERE turn <> (SELECT count(*) FROM hookfleet.tickets WHERE branch_id = b.id)`,
  'rotations with unequal shares': `(
    SELECT FROM (
      SELECT m.branch_id, count(t.id) AS share FROM hookfleet.branch_telesales m
      LEFT JOIN hookfleet.tickets t ON t.assignee_id = m.user_id GROUP BY m.branch_id, m.user_id) shares
    GROUP BY branch_id HAVING max(share) - min(share) > 1) branches`,
};

/** A webhook that was not answered 200 may have been stored all the same, but only once. */
async function checkLedger(fleet, ledger) {
  const lines = await fleet.sql(`SELECT headers ->> '${NUMBER_HEADER}', md5(body), status FROM hookfleet.events`);
  const rows = lines.split('\n').filter(Boolean).map((line) => line.split('|'));
  const copies = ledger.map(() => 0);
  const phones = new Set();
  let altered = 0;
  let misread = 0;
  for (const [number, digest, status] of rows) {
    const entry = ledger[number];
    if (entry?.digest !== digest) altered++;
    if (!entry) continue;
    copies[number]++;
    if ((entry.kind === 'malformed') !== (status === 'parse_error')) misread++;
    if (entry.kind !== 'malformed') phones.add(entry.phone);
  }
  return {
    'webhooks answered 200 that have no row': ledger.filter(({ status }, n) => status === 200 && !copies[n]).length,
    'webhooks that have two rows': copies.filter((count) => count > 1).length,
    'rows whose bytes were never sent': altered,
    'rows wrongly taken as malformed or well formed': misread,
    'answers other than 200 and 503': ledger.filter(({ status }) => ![0, 200, 503].includes(status)).length,
    'accounts too many or too few': Math.abs((await fleet.count('hookfleet.accounts')) - phones.size),
  };
}

/** Returns each check's name and count. */
export async function audit(fleet, ledger) {
  const findings = await checkLedger(fleet, ledger);
  for (const [name, rows] of Object.entries(WRONG_ROWS)) findings[name] = await fleet.count(rows);
  const payloads = await fleet.stores.redis.json('KEYS', 'hf:{events}:payload:*');
  return {
    ...findings,
    'dead jobs': Number(await fleet.redis('XLEN', DEAD)),
    'keys of jobs left in Redis': (await unfinishedKeys(fleet)).length + payloads.length,
  };
}
