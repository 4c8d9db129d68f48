// The lead pipeline as it is usually written: Fastify, BullMQ, and a transaction for each job.
//
//   node bullmq-leads.js ingress|worker
import { randomUUID } from 'node:crypto';

import { Queue, Worker } from 'bullmq';

import { CONCURRENCY, decide, inTransaction, readLead, redisAddress as connection, serve } from './leads.js';

async function storeAccount(sql, lead, known, { accountId, metadata }) {
  if (known.id) {
    await sql('touch', 'UPDATE accounts SET metadata = $2 WHERE id = $1', [accountId, metadata]);
  } else {
    await sql('account', 'INSERT INTO accounts VALUES ($1, $2, $3, $4, $5)', [accountId, lead.name, lead.phone, known.branch_id, metadata]);
    await sql('contact', 'INSERT INTO contacts VALUES ($1, $2)', [accountId, lead.phone]);
  }
  await sql('link', `INSERT INTO record_links VALUES ($1, $2, $3)
    ON CONFLICT (record_id) DO UPDATE SET account_id = $2, modified_on = $3`, [lead.record_id, accountId, lead.modified_on]);
}

async function storeTicket(sql, branchId, { ticketId, accountId, note }) {
  const { rows: [{ assignee }] } = await sql('turn',
    'UPDATE branches SET turn = turn + 1 WHERE id = $1 RETURNING id * 100 + turn % telesales AS assignee', [branchId]);
  await sql('ticket', "INSERT INTO tickets VALUES ($1, $2, $3, $4, 'new', current_date + 1, $5)",
    [ticketId, accountId, branchId, assignee, note]);
  await sql('notify', "INSERT INTO notifications VALUES ($1, $2, 'assigned', $3)", [randomUUID(), assignee, ticketId]);
}

async function store(sql, lead) {
  const fresh = await sql('event', `INSERT INTO events (id, record_id, modified_on, payload_hash, body, headers, status, received_at)
    VALUES ($1, $2, $3, $4, $5, $6, 'processing', $7) ON CONFLICT DO NOTHING`,
  [lead.eventId, lead.record_id, lead.modified_on, lead.hash, lead.body, lead.headers, lead.receivedAt]);
  if (fresh.rowCount === 0) return;

  await sql('lock', 'SELECT pg_advisory_xact_lock(hashtext($1))', [lead.phone]);
  const { rows: [known] } = await sql('load', `SELECT r.branch_id, a.id, a.metadata, c.consent ->> 'marketing' AS marketing
    FROM (SELECT) one LEFT JOIN routes r ON r.source_id = $1 AND r.is_active
    LEFT JOIN accounts a ON a.normalized_phone = $2 LEFT JOIN consents c ON c.account_id = a.id`, [lead.source_id, lead.phone]);
  const outcome = decide(lead, known);
  await storeAccount(sql, lead, known, outcome);
  if (outcome.ticketId) await storeTicket(sql, known.branch_id, outcome);
  await sql('done', `UPDATE events SET status = 'processed', account_id = $2, ticket_id = $3, processed_at = clock_timestamp()
    WHERE id = $1`, [lead.eventId, outcome.accountId, outcome.ticketId]);
}

if (process.argv[2] === 'ingress') {
  const queue = new Queue('leads', { connection, defaultJobOptions: { removeOnComplete: true, attempts: 4 } });
  await serve((webhook) => queue.add('lead', webhook));
} else {
  new Worker('leads', ({ data }) => inTransaction((sql) => store(sql, readLead(data))), { connection, concurrency: CONCURRENCY })
    .on('failed', (_job, error) => console.error(error.message));
}
