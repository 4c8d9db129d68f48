// The same rows, written as Hookfleet writes them: a Redis stream, and a transaction for each batch.
// It shows what batching alone is worth. It has no retries, reclaiming, fairness or duplicate check
// beyond a unique index, so it is an upper bound for Node rather than a product.
//
//   node batched-leads.js ingress|worker
import Redis from 'ioredis';

import { CONCURRENCY, decide, inTransaction, readLead, redisAddress, serve } from './leads.js';

const BATCH = 500;

/** Inserts `rows`, each an array of values of those Postgres types, with one statement. */
function insert(sql, table, types, rows, { more = '', conflict = '' } = {}) {
  const arrays = types.split(' ').map((type, n) => `$${n + 1}::${type}[]`);
  const columns = arrays.map((_, n) => rows.map((row) => row[n]));
  return sql(table, `INSERT INTO ${table} SELECT *${more} FROM unnest(${arrays}) ${conflict}`, columns);
}

async function assign(sql, leads) {
  const { rows } = await sql('turns', 'SELECT id, telesales, turn::int FROM branches ORDER BY id FOR NO KEY UPDATE');
  for (const lead of leads) {
    const branch = rows.find(({ id }) => id === lead.known.branch_id);
    lead.assignee = branch.id * 100 + (++branch.turn % branch.telesales);
  }
  await sql('advance', 'UPDATE branches SET turn = ($2::int[])[array_position($1::int[], id)]',
    [rows.map(({ id }) => id), rows.map(({ turn }) => turn)]);
}

async function store(sql, leads) {
  const { rows } = await sql('load', `SELECT r.branch_id, a.id, a.metadata,
      (SELECT consent ->> 'marketing' FROM consents WHERE account_id = a.id) AS marketing
    FROM unnest($1::text[], $2::text[]) WITH ORDINALITY AS lead (source_id, phone, number)
    LEFT JOIN routes r ON r.source_id = lead.source_id AND r.is_active
    LEFT JOIN LATERAL (SELECT * FROM accounts WHERE normalized_phone = lead.phone FOR UPDATE) a ON true
    ORDER BY number`, [leads.map((lead) => lead.source_id), leads.map((lead) => lead.phone)]);
  leads.forEach((lead, n) => Object.assign(lead, { known: rows[n] }, decide(lead, rows[n])));
  const ticketed = leads.filter((lead) => lead.ticketId);

  await insert(sql, 'accounts', 'uuid text text int jsonb',
    leads.map((lead) => [lead.accountId, lead.name, lead.phone, lead.known.branch_id, lead.metadata]),
    { conflict: 'ON CONFLICT (id) DO UPDATE SET metadata = excluded.metadata' });
  await insert(sql, 'contacts', 'uuid text', leads.filter((lead) => !lead.known.id).map((lead) => [lead.accountId, lead.phone]));
  await insert(sql, 'record_links', 'text uuid timestamptz', leads.map((lead) => [lead.record_id, lead.accountId, lead.modified_on]),
    { conflict: 'ON CONFLICT (record_id) DO UPDATE SET account_id = excluded.account_id, modified_on = excluded.modified_on' });
  await insert(sql, 'events', 'uuid text timestamptz bytea text jsonb text uuid uuid timestamptz',
    leads.map((lead) => [lead.eventId, lead.record_id, lead.modified_on, lead.hash, lead.body, lead.headers, 'processed',
      lead.accountId, lead.ticketId, lead.receivedAt]), { more: ', clock_timestamp()' });
  await assign(sql, ticketed);
  const due = new Date(Date.now() + 86_400_000);
  await insert(sql, 'tickets', 'uuid uuid int int text timestamptz text',
    ticketed.map((lead) => [lead.ticketId, lead.accountId, lead.known.branch_id, lead.assignee, 'new', due, lead.note]));
  await insert(sql, 'notifications', 'uuid int text uuid', ticketed.map((lead) => [lead.ticketId, lead.assignee, 'assigned', lead.ticketId]));
}

async function consume(name) {
  const redis = new Redis(redisAddress);
  for (;;) {
    const entries = (await redis.xreadgroup('GROUP', 'workers', name, 'COUNT', BATCH, 'BLOCK', 0, 'STREAMS', 'leads', '>'))[0][1];
    await inTransaction((sql) => store(sql, entries.map(([, [, webhook]]) => readLead(JSON.parse(webhook)))));
    const ids = entries.map(([id]) => id);
    await redis.pipeline().xack('leads', 'workers', ...ids).xdel('leads', ...ids).exec();
  }
}

if (process.argv[2] === 'ingress') {
  const redis = new Redis({ ...redisAddress, enableAutoPipelining: true });
  await redis.xgroup('CREATE', 'leads', 'workers', '0', 'MKSTREAM');
  await serve((webhook) => redis.xadd('leads', '*', 'webhook', JSON.stringify(webhook)));
} else {
  await Promise.all(Array.from({ length: CONCURRENCY }, (_, n) => consume(`consumer-${n}`)));
}
