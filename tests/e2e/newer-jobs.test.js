import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';

import { OPERATOR_KEY, fleetForTest, until } from './support/index.js';

const lineOf = (fields) =>
  JSON.stringify({ id: randomUUID(), type: 'teleport', tenant: 'acme', format: 9999, maxAttempts: 1, to: 'Mars', ...fields });

test('jobs of a newer format wait unchanged, while others pass them', async (t) => {
  const fleet = await fleetForTest(t);
  const tenant = await fleet.tenant({ slug: 'acme' });
  const [plain, large, ordered, dead] = [lineOf(), lineOf(), lineOf({ lane: 'line', ordered: true }), lineOf()];
  const body = 'x'.repeat(20_000);

  await fleet.redis('XADD', 'hf:{default}:stream', '*', 'job', `${plain}\nits body`, 'crashes', 9);
  await fleet.redis('XADD', 'hf:{default}:dead', '*', 'job', dead, 'error', 'it failed');
  await fleet.sql(`INSERT INTO hookfleet.outbox (queue, tenant, job, body)
    VALUES ('default', 'acme', '${large}', '${body}'), ('default', 'acme', '${ordered}', NULL)`);
  const behind = await tenant.post('/jobs', { type: 'noop', lane: 'line', ordered: true });
  const other = await tenant.post('/jobs', { type: 'noop' });
  await until('the other job to run', async () => (await tenant.get(`/jobs/${other.id}`)).state === 'succeeded');
  const metrics = async () => (await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${OPERATOR_KEY}` } })).text;
  await until('each to be left several times', async () => (await metrics()).match(/^hookfleet_newer_jobs_total\{queue="default"\} (\d+)/m)?.[1] > 12);
  assert.match(fleet.logs('worker'), /"warning".*leaving jobs of a newer format.*"format":"9999"/);

  const replay = await fleet.cli(['dlq', 'replay', '--all']);
  assert.match(replay.stdout + replay.stderr, /only a newer hookfleet can replay/);
  assert.equal(await fleet.redis('XLEN', 'hf:{default}:dead'), '1');

  await fleet.stop('worker');
  const places = [['ZRANGE', 'hf:{default}:delayed', 0, -1], ['XRANGE', 'hf:{default}:stream', '-', '+'], ['LRANGE', 'hf:{default}:lane:acme:line', 0, -1]];
  const held = `${(await Promise.all(places.map((words) => fleet.redis(...words)))).join('\n')}\n`;
  for (const text of [`${plain}\nits body\n`, `${large}\n${body}\n`, `${ordered}\n`]) assert.equal(held.split(text).length, 2, text.slice(0, 200));
  assert.equal((await tenant.get(`/jobs/${behind.id}`)).state, 'queued');
});
