// The example on each topic's page, run as it is written. Sample hosts become doubles on loopback.
import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { test } from 'node:test';

import { Client, Nango, OPERATOR_KEY, Pancake, PancakeApi, Receiver, fleetForTest, until } from '../support/index.js';
import { deadJob, defineFrail } from '../support/dead.js';
import { adapt, blocksOf, runShell } from '../support/manual.js';

/** Makes an error of any refusal, and points the clients at the test's own servers. */
const STRICT = `
  curl() { command curl -sS --fail-with-body "\${@/127.0.0.1:8080/$HOOKFLEET_LISTEN}"; }
  redis-cli() { command redis-cli -e -u "$REDIS_URL" "$@"; }
`;

test("the manual's examples", async (t) => {
  const [nango, receiver, pancakeApi] = [await new Nango().listen(), await Receiver.forTest(t), await PancakeApi.forTest(t)];
  t.after(() => nango.close());
  const fleet = await fleetForTest(t, { settings: { ...nango.settings, HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });

  const follow = (page, samples = {}, env = {}) => runShell(t, STRICT + adapt(blocksOf(page)[0], samples), {
    env: { ...fleet.settings, KEY: OPERATOR_KEY, ...env },
  });
  const acme = new Client({ ...fleet.operator, slug: 'acme' });
  const demo = await fleet.tenant({ slug: 'demo' });

  await t.test('api.md makes the tenant that the others use', async () => {
    assert.match(await follow('api.md'), /"webhookUrl":"http/);
  });

  await t.test('jobs.md, and webhooks.md with its function', async () => {
    await fleet.sql(blocksOf('jobs.md', 'sql')[0]);
    await follow('jobs.md');
    await until('three jobs', async () => (await acme.get('/jobs', { type: 'sql.hello', state: 'succeeded' })).length === 3);
    assert.match(await follow('webhooks.md'), /\/api\/hooks\//);
  });

  await t.test('dead-letters.md and redis.md', async () => {
    await defineFrail(fleet);
    const id = await deadJob(acme);
    assert.ok((await follow('redis.md')).includes(id));
    assert.match(await follow('dead-letters.md', { 'ID...': id, ID: id }), /not .* mended/);
    await until('the replay', async () => (await acme.call('GET', `/dlq/${id}`)).json.data?.replayCount === 1);
  });

  await t.test('imports.md', async () => {
    const { code, stderr } = await fleet.cli(['import', 'assignments', '-', '--tenant', 'acme'], {}, { input: `id\n${randomUUID()}\n` });
    assert.equal(code, 0, stderr);
    await follow('imports.md', { ID: await fleet.sql('SELECT id FROM hookfleet.task_imports') });
    assert.deepEqual(await acme.get('/tasks'), []);
  });

  await t.test('recovery.md', async () => {
    const { id } = await Pancake.connect(demo, { baseUrl: pancakeApi.url });
    await follow('recovery.md', { '…': pancakeApi.key }, { ID: id });
    await until('a call with the key', () => pancakeApi.calls.some(({ query }) => query.api_key === pancakeApi.key));
  });

  await t.test('changes.md, and connections.md with its record type', async () => {
    await follow('changes.md');
    assert.deepEqual((await acme.get('/record-types/person')).schema.fields.map(({ name }) => name), ['mail']);
    assert.match(await follow('connections.md'), /"connectLink":"http/);
  });

  await t.test('load.md', async () => {
    await follow('load.md');
    const [{ id }] = await acme.get('/resources');
    const day = { from: '2026-03-02', to: '2026-03-02' };
    await until('the load', async () => (await acme.get(`/resources/${id}/load`, day))[0].hardLoadPercent === 50);
  });

  for (const [page, printed, samples] of [
    ['deliveries.md', /whsec_/, { 'https://example.com/hooks': receiver.url }],
    ['jira.md', /\/jira\/webhook\//, { 'https://example.atlassian.net': receiver.url }],
    ['scheduler.md', /"name":"report"/],
    ['tasks.md', /"data":\[\{.*Gọi lại chị Hoa/],
  ]) {
    await t.test(page, async () => assert.match(await follow(page, samples), printed));
  }
});
