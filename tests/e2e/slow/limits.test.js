// The rows of docs/limits.md that need a fleet, each at its limit and just past it.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { after, before, describe, it } from 'node:test';

import {
  Jira, JiraSite, Nango, OPERATOR_KEY, Pancake, Receiver, fleetForSuite, freePort, inParallel, issue, lead, person, range, recordType, scratchFolder,
  until,
} from '../support/index.js';
import { Sender } from '../support/senders.js';
import { dial, firstStatus, statusesOf } from '../support/sockets.js';

const KIB = 1024;
const OPERATOR_CALL = `GET /api/tenants?limit=1 HTTP/1.1\r\nAuthorization: Bearer ${OPERATOR_KEY}\r\n\r\n`;
const text = (size) => 'x'.repeat(size);
/** An object whose JSON has that many bytes. */
const objectOf = (size) => ({ a: text(size - '{"a":""}'.length) });
const nested = (depth) => range(depth).reduce((inner) => ({ a: inner }), 0);
const dayAfter = (days) => new Date(Date.UTC(2025, 0, 1 + days)).toISOString().slice(0, 10);

const nango = await new Nango().listen();
after(() => nango.close());

describe('the limit on', () => {
  const runners = scratchFolder('runners');
  const fleet = fleetForSuite({
    settings: { ...nango.settings, HOOKFLEET_RUNNERS: runners, HOOKFLEET_ALLOW_NETS: '127.0.0.1', HOOKFLEET_DELIVERY_TIMEOUT_MS: 200 },
  });
  const receiver = new Receiver(() => {}); // never answers
  after(() => receiver.close());
  let api;
  before(async () => {
    await receiver.listen();
    api = await fleet.tenant();
  });

  // Each of these returns null for what is accepted, and otherwise what is said against it.
  const verdict = ({ status, json }) => (status >= 200 && status < 300 ? null : `${status} ${json?.error.message}`);
  const post = async (...request) => verdict(await api.call('POST', ...request));
  const job = (fields) => post('/jobs', { type: 'noop', ...fields });
  async function cli(words, input, settings) {
    const { code, stderr } = await fleet.cli([...words, '--tenant', api.slug], settings, { input });
    return code === 0 ? null : stderr;
  }
  const enqueue = (args, ...options) => cli(['enqueue', 'noop', '-', ...options], JSON.stringify(args));
  const importing = (...lines) => cli(['import', 'accounts', '-'], lines.join('\n'));

  function withRunner(name, size) {
    writeFileSync(join(runners, `${name}.json`), '{"command":["true"]}'.padEnd(size));
    return job({ type: `run.${name}`, runAt: '2999-01-01T00:00:00Z' });
  }

  async function withModels(names) {
    const own = await fleet.tenant();
    const { key } = await recordType(own, 'person', { email: 'string' });
    const models = Object.fromEntries(names.map((name) => [name, key]));
    return verdict(await own.call('POST', '/integrations', { integration: 'hubspot', config: { models } }));
  }

  async function team(size) {
    const own = await fleet.tenant();
    await inParallel(range(size), (n) => person(own, `p${n}`), 4);
    return own;
  }

  const headers = (count) => Object.fromEntries(range(count).map((n) => [`x-${n}`, 'a']));
  const health = async (extra) => verdict(await fleet.request('GET', '/healthz', { headers: extra }));

  const LIMITS = [
    // Node adds Host and Connection.
    ['headers', 100, (n) => health(headers(n - 2)), /^431 there are over 100 headers/],
    ["an API call's body", KIB * KIB, (n) => post('/tasks', '{"title":"a"}'.padEnd(n)), /^413 .* at most 1 MiB/],
    ['an Idempotency-Key', 255, (n) => post('/tasks', { title: 'a' }, { 'idempotency-key': text(n) }), /^400 Idempotency-Key .* 255 bytes/],
    ["a tenant's slug", 63, (n) => post('/tenants', { slug: text(n), name: 'a' }), /^400 slug .*63/],
    ["an endpoint's key", 64, (n) => post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'], secret: `whsec_${Buffer.alloc(n).toString('base64')}` }), /^400 secret .*64/],
    ["a connection's secret", 4096, (n) => post('/integrations', { integration: 'pancake', config: { workspaceId: `${n}` }, secrets: { apiKey: text(n) } }), /^400 secrets.apiKey .* 4096/],
    ['the size of args', 256 * KIB, (n) => job({ args: objectOf(n) }), /^400 args may be at most 256 KiB/],
    ['the depth of args', 32, (n) => job({ args: nested(n) }), /^400 args .* at most 32 deep/],
    ['the size of args in `enqueue`', 256 * KIB, (n) => enqueue(objectOf(n)), /args may be at most 256 KiB/],
    ['the depth of args in `enqueue`', 500, (n) => enqueue(nested(n)), /args may be nested at most 500 deep/],
    ['a lane in `enqueue`', 255, (n) => enqueue({}, '--lane', text(n)), /lane .* 255 bytes/],
    ['attempts in `enqueue`', 100, (n) => enqueue({}, '--max-attempts', `${n}`), /maxAttempts .* to 100/],
    ["a queue's name", 64, (n) => job({ queue: text(n) }), /^400 queue must be up to 64/],
    ["a runner's name", 63, (n) => withRunner(text(n)), /^400 type .* up to 63/],
    ["a runner's file", 64 * KIB, (n) => withRunner('large', n), /^400 .* larger than 64 KiB/],
    ["a schedule's args", 16 * KIB, (n) => post('/schedules', { name: `${n}`, cron: '@yearly', job: { type: 'noop', args: objectOf(n) } }), /^400 job.args may be at most 16 KiB/],
    ["a connection's models", 100, (n) => withModels(range(n)), /^400 config.models .* 100 models/],
    ["a model's name", 255, (n) => withModels([text(n)]), /^400 config.models .* 255 bytes/],
    ["an allocation's days", 3653, async (n) => post('/allocations', { resourceId: await person(api, `p${n}`), type: 'GHOST', percent: 1, startDate: dayAfter(0), endDate: dayAfter(n) }), /^400 endDate .* ten years/],
    ['the lines of load.csv', 250, async (n) => verdict(await (await team(n)).call('GET', `/load.csv?from=${dayAfter(0)}&to=${dayAfter(999)}`)), /^400 .* 250000 lines/],
    ["the header's row in an import", 101, (n) => importing(...Array(n - 1).fill('title'), 'name,phone'), /none of the first 101 rows/],
    ['a cell in an import', 500, (n) => importing('name,phone', `${text(n)},0900000001`), /name is longer than 500 characters/],
  ];
  for (const [what, limit, attempt, refusal] of LIMITS) {
    it(`${what} is ${limit}`, async () => {
      assert.equal(await attempt(limit), null);
      assert.match(await attempt(limit + 1), refusal);
    });
  }

  it('a page of load is 50,000 days of all its people', async () => {
    const { json } = await (await team(51)).call('GET', `/load?limit=100&from=${dayAfter(0)}&to=${dayAfter(999)}`);
    assert.deepEqual([json.data.length, Boolean(json.nextCursor)], [50, true]);
  });

  it('args in an inbox buries the job, with the cause', async () => {
    await fleet.redis('EVAL', `redis.call('RPUSH', KEYS[1], ARGV[1] .. string.rep('x', ${256 * KIB - 7}) .. '"}}')`, '1',
      'hf:{default}:inbox', `{"type":"sql.any","tenant":"${api.slug}","args":{"a":"`);
    await fleet.redis('RPUSH', 'hf:{default}:inbox', JSON.stringify({ type: 'sql.any', tenant: api.slug, args: nested(501) }));
    for (const error of ['args may be at most 256 KiB', 'args may be nested at most 500 deep']) {
      await until(error, async () => (await fleet.operator.get('/fleet/dlq', { error })).length);
    }
  });

  it("a Jira issue's id and summary is 64 and 1,000 bytes", async () => {
    const jira = await Jira.connect(await fleet.tenant());
    assert.equal(await jira.tell({ ...issue(1, 'ann'), id: '1'.repeat(65) }), 'parse_error');
    await jira.tell(issue(1, 'ann', { summary: text(1001) }));
    assert.equal((await jira.task(1)).summary, text(1000));
  });

  it("a sweep's list is 20,000 pages", async (t) => {
    const site = await new JiraSite().listen();
    t.after(() => site.close());
    const own = await fleet.tenant();
    await Jira.connect(own, { site });
    const asked = [];
    site.interfere = ({ query }) => {
      if (query.fields.join() !== 'id') return null;
      const page = Number(query.nextPageToken ?? 1);
      if (page < asked.length) return 400; // spares the retries
      asked.push(page);
      return { status: 200, body: JSON.stringify({ issues: [{ id: `${page}` }], nextPageToken: `${page + 1}` }) };
    };
    const [{ id }] = await own.get('/crons', { name: 'jira-sweep' });
    await own.post(`/crons/${id}/run`);
    await until('the sweep to end', async () => (await own.get(`/crons/${id}`)).lastRun?.state === 'dead', { seconds: 240, everyMs: 250 });
    assert.equal(asked.at(-1), 20_000);
  });

  it("an endpoint's time fails the attempt", async () => {
    const { id: endpointId } = await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
    const { id } = await api.post('/jobs', { type: 'http', args: { endpointId }, maxAttempts: 1 });
    const error = await until('the job to fail', async () => (await api.get(`/jobs/${id}`)).error);
    assert.match(error, /timeout|timed out|in time/i);
  });

  it('the workers of `up` is 64', async () => {
    const { code, stderr } = await fleet.cli(['up', '--workers', '65']);
    assert.deepEqual([code, /--workers .* to 64/.test(stderr)], [2, true], stderr);
  });

  it('reading a response is the time of a request', async (t) => {
    const pancake = await Pancake.connect(await fleet.tenant(), { branches: 0 });
    const size = 8 * KIB * KIB;
    const { id } = await pancake.event(lead(1, { padding: text(size) }));
    const port = await freePort();
    const hasty = await fleet.start('ingress', { HOOKFLEET_LISTEN: `127.0.0.1:${port}`, HOOKFLEET_REQUEST_TIMEOUT_MS: 1000 });
    t.after(() => hasty.stop());
    const call = `GET /api/events/${id} HTTP/1.1\r\nAuthorization: Bearer ${OPERATOR_KEY}\r\nX-Tenant-Id: ${pancake.api.slug}\r\n\r\n`;
    // Ten responses are more than the sockets can buffer, and a write fails once it has hung up.
    const socket = (await dial(t, port, call.repeat(10))).pause();
    await until('it to hang up', () => socket.destroyed || void socket.write('\r\n'), { everyMs: 200 });
    assert.ok(socket.heard.length < size);
  });

  it('idling between requests is a setting', async (t) => {
    const port = await freePort();
    const hasty = await fleet.start('ingress', { HOOKFLEET_LISTEN: `127.0.0.1:${port}`, HOOKFLEET_KEEP_ALIVE_MS: 100 });
    t.after(() => hasty.stop());
    const [usual, brief] = await inParallel([fleet.port, port], (each) => dial(t, each, 'GET /healthz HTTP/1.1\r\n\r\n'), 1);
    await until('it to hang up', () => brief.destroyed);
    assert.match(brief.heard, /^HTTP\/1.1 200.*Connection: keep-alive/s);
    assert.equal(usual.destroyed, false);
  });

  it('pipelined requests is 16 MiB', async (t) => {
    const size = 30 * KIB, sockets = await inParallel(range(800), () => dial(t, fleet.port));
    fleet.stores.postgres.freeze();
    t.after(() => fleet.stores.postgres.thaw());
    for (const socket of sockets) socket.write(OPERATOR_CALL + 'GET /'.padEnd(size, 'x'));
    // The second is answered in a later turn of the loop than any of those was read in.
    for (let turn = 0; turn < 2; turn++) await health();
    fleet.stores.postgres.thaw();
    await Promise.all(sockets.map(firstStatus));
    const kept = sockets.filter(({ heard }) => heard.includes('Connection: keep-alive')).length;
    assert.ok(kept >= Math.floor((16 * KIB * KIB) / size) && kept < sockets.length, `${kept} were kept`);
  });

  it("Slack's challenge is 4 KiB", async () => {
    const sender = await Sender.connect(api, 'slack', { type: 'noop' });
    const body = JSON.stringify({ type: 'url_verification', challenge: 'echo' });
    assert.equal((await sender.send(body.padEnd(4 * KIB))).json.challenge, 'echo');
    assert.equal((await sender.send(body.padEnd(4 * KIB + 1))).json.data.status, 'accepted');
  });

  it('waiting API calls is 1,000', async (t) => {
    const sockets = await inParallel(range(1001), () => dial(t, fleet.port));
    fleet.stores.postgres.freeze();
    t.after(() => fleet.stores.postgres.thaw());
    for (const socket of sockets) socket.write(OPERATOR_CALL);
    const refused = await until('a refusal', () => sockets.find((socket) => /too many API calls/.test(socket.heard)));
    assert.deepEqual(statusesOf(refused), [503]);
    fleet.stores.postgres.thaw();
    await Promise.all(sockets.map(firstStatus));
  });
});
