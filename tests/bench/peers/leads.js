// What the two Node pipelines share: their route, their pool, and how they read a lead.
import { createHash, randomUUID } from 'node:crypto';

import Fastify from 'fastify';
import { parsePhoneNumberFromString } from 'libphonenumber-js/max';
import pg from 'pg';

export const CONCURRENCY = Number(process.env.CONCURRENCY);
export const redisAddress = { host: '127.0.0.1', port: Number(process.env.REDIS_PORT) };

/** Answers each webhook once `store` has resolved. */
export function serve(store) {
  const app = Fastify();
  app.addContentTypeParser('application/json', { parseAs: 'string' }, (_request, body, done) => done(null, body));
  app.get('/healthz', async () => ({ ok: true }));
  app.post('/hook', async ({ body, headers }) => {
    await store({ body, headers, at: Date.now() });
    return { ok: true };
  });
  return app.listen({ host: '127.0.0.1', port: Number(process.env.HTTP_PORT) });
}

export function readLead({ body, headers, at }) {
  const fields = JSON.parse(body);
  return {
    ...fields,
    body,
    headers,
    eventId: randomUUID(),
    receivedAt: new Date(at),
    hash: createHash('sha256').update(body).digest(),
    phone: parsePhoneNumberFromString(fields.phone_number, 'VN')?.number,
  };
}

/** `known` is what the database has for the lead's source and phone. */
export function decide(lead, known) {
  const sources = known.metadata?.sources ?? [];
  return {
    accountId: known.id ?? randomUUID(),
    metadata: { sources: [...new Set([...sources, lead.source_id])], tags: lead.tag_names, last_sync_at: new Date() },
    ticketId: known.marketing !== 'false' && !sources.includes(lead.source_id) ? randomUUID() : null,
    note: `${lead.name}, ${lead.full_address}`,
  };
}

const pool = new pg.Pool({ connectionString: process.env.DATABASE_URL, max: CONCURRENCY, options: '-c search_path=peer' });

/** Runs `work(sql)` in a transaction, where `sql(name, text, values)` is a prepared statement. */
export async function inTransaction(work) {
  const client = await pool.connect();
  try {
    await client.query('BEGIN');
    await work((name, text, values) => client.query({ name, text, values }));
    await client.query('COMMIT');
  } catch (error) {
    await client.query('ROLLBACK');
    throw error;
  } finally {
    client.release();
  }
}
