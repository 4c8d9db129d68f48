// The HTTP server: its limits, and that no client can crowd out the others.
import assert from 'node:assert/strict';
import { Agent } from 'node:http';
import { before, describe, it } from 'node:test';

import {
  Pancake, fleetForSuite, fleetForTest, freePort, inParallel, lead, range, request, until,
} from './support/index.js';
import { dial, firstStatus, head, post, statusesOf } from './support/sockets.js';

const MIB = 1 << 20;

describe('the ingress', () => {
  // The usual lease, as a transaction may idle for less than one, and 25 MiB take a while to read.
  const fleet = fleetForSuite({ settings: { HOOKFLEET_TRUSTED_PROXIES: '127.0.0.2', HOOKFLEET_LEASE_MS: undefined } });
  let pancake;
  before(async () => (pancake = await Pancake.connect(await fleet.tenant())));
  const stored = (n) => until(`record ${n}`, async () => (await pancake.api.get('/events', { recordId: `record-${n}` }))[0]);

  it('answers pipelined requests in order', async (t) => {
    const requests = [post(pancake.path, lead(1)), 'GET /nowhere HTTP/1.1\r\n\r\n', post(pancake.path, lead(2))];
    const socket = await dial(t, fleet.port, requests.join(''));
    await until('three responses', () => statusesOf(socket).length === 3);
    assert.deepEqual(statusesOf(socket), [200, 404, 200]);
    await stored(2);
  });

  it('reads a request that comes a byte at a time, in chunks, after 100 Continue', async (t) => {
    const socket = await dial(t, fleet.port);
    socket.setNoDelay();
    const dribble = async (text) => {
      for (const byte of text) await new Promise((done) => socket.write(byte, () => setImmediate(done)));
    };
    await dribble(head(pancake.path, 'Transfer-Encoding: chunked', 'Expect: 100-continue', 'X-Empty:', 'X-Last: yes '));
    assert.equal(await firstStatus(socket), 100);
    const body = JSON.stringify(lead(3));
    await dribble(`${body.length.toString(16)}\r\n${body}\r\n0\r\nTrailer: ignored\r\n\r\n`);
    const { headers } = await pancake.api.get(`/events/${(await stored(3)).id}`);
    assert.deepEqual([headers['x-empty'], headers['x-last'], headers.trailer], ['', 'yes', undefined]);
  });

  it('serves a client that offers HTTP/2, or that closes its half', async (t) => {
    const offer = ['Connection: Upgrade, HTTP2-Settings', 'Upgrade: h2c'];
    const socket = await dial(t, fleet.port);
    socket.end(post(pancake.path, lead(4), ...offer));
    assert.equal(await firstStatus(socket), 200);
    await stored(4);
  });

  it('refuses what is past a limit or is not HTTP, without waiting for a body', async (t) => {
    const refusals = [
      [413, head(pancake.path, `Content-Length: ${25 * MIB + 1}`)],
      [413, `${head(pancake.path, 'Transfer-Encoding: chunked')}2000000\r\n${' '.repeat(25 * MIB + 1)}`],
      [414, head(`/${'a'.repeat(33 << 10)}`)],
      [431, head(pancake.path, `X-Long: ${'a'.repeat(33 << 10)}`)],
      [431, head(pancake.path, ...range(101).map((n) => `X-${n}: a`))],
      [400, head(pancake.path, 'Content-Length: 1', 'Transfer-Encoding: chunked')],
      [400, head(pancake.path, 'Content-Length: 1', 'Content-Length: 2')],
      [400, 'hello\r\n\r\n'],
      [405, `GET ${pancake.path} HTTP/1.1\r\n\r\n`],
    ];
    for (const [status, text] of refusals) {
      assert.equal(await firstStatus(await dial(t, fleet.port, text)), status, text.slice(0, 150));
    }
  });

  it('stores a body of exactly 25 MiB byte for byte', async () => {
    const body = Buffer.alloc(25 * MIB, ' ');
    body.write(JSON.stringify(lead(5)));
    assert.equal((await pancake.send(body)).status, 200);
    const event = await stored(5);
    assert.equal(event.status, 'processed');
    assert.equal(await fleet.count(`hookfleet.events WHERE id = '${event.id}' AND length(body) = ${body.length}`), 1);
    await until('its payload to go', async () => (await fleet.redis('KEYS', 'hf:*:payload:*')) === '');
  });

  it('keeps a deeply nested body as a parse error', async () => {
    assert.equal((await pancake.event('['.repeat(200_000))).status, 'parse_error');
  });

  it('keeps credentials and the token out of stored headers and logs', async () => {
    const sent = { authorization: 'Bearer hush', 'x-api-key': 'hush', 'x-original-uri': pancake.path, 'x-plain': 'kept' };
    const { headers } = await pancake.api.get(`/events/${(await pancake.event(lead(6), sent)).id}`);
    assert.deepEqual(Object.keys(sent).map((name) => headers[name]), ['[redacted]', '[redacted]', '[redacted]', 'kept']);
    assert.ok(!fleet.logs().includes(pancake.path.split('/').pop()));
  });

  it('believes X-Forwarded-For from a trusted proxy only', async () => {
    const guarded = await Pancake.connect(await fleet.tenant(), { config: { ipAllowlist: ['192.0.2.0/24'] } });
    const send = (n, localAddress, forwarded) =>
      fleet.request('POST', guarded.path, { body: lead(n), localAddress, headers: { 'x-forwarded-for': forwarded } });
    await send(1, '127.0.0.1', '192.0.2.7');
    await send(2, '127.0.0.2', '192.0.2.7, 198.51.100.1');
    await send(3, '127.0.0.2', '192.0.2.7');
    const statuses = (await guarded.api.settled(3)).map((event) => event.status);
    assert.deepEqual(statuses, ['processed', 'ip_blocked', 'ip_blocked']);
  });

  it('stores few of a flood of bad tokens, cut short, while good webhooks flow', async (t) => {
    const agent = new Agent({ keepAlive: true });
    t.after(() => agent.destroy());
    const started = performance.now();
    const replies = await inParallel(range(2000), (n) =>
      n % 100 ? fleet.request('POST', `/api/pancake/record/${n}`, { body: 'x'.repeat(5000), agent }) : pancake.send(lead(1000 + n)), 64);
    const seconds = Math.ceil((performance.now() - started) / 1000) + 1;

    assert.ok(replies.every(({ status }, n) => status === 200 || (status === 429 && n % 100)));
    await stored(2900);
    const kept = await fleet.rows("SELECT length(body) AS size FROM hookfleet.events WHERE status = 'auth_failed'");
    assert.ok(kept.length > 0 && kept.length <= 10 * seconds, `${kept.length} rows in ${seconds} s`);
    assert.ok(kept.every(({ size }) => size === 4096));
  });

  it('accepts through a second ingress a connection made a moment ago, and drops a revoked token', async () => {
    const listen = `127.0.0.1:${await freePort()}`;
    const second = await fleet.start('ingress', { HOOKFLEET_LISTEN: listen });
    const fresh = await Pancake.connect(await fleet.tenant(), { branches: 0 });
    const send = (n) => request('POST', `http://${listen}${fresh.path}`, { body: lead(n) });
    await send(1);
    assert.equal((await fresh.api.settled(1))[0].status, 'processed');

    await fresh.api.post(`/integrations/${fresh.id}/rotate-token`);
    const rejected = "hookfleet.events WHERE status = 'auth_failed' AND body LIKE '%record-2%'";
    await until('the old token to fail', async () => (await send(2)) && fleet.count(rejected), { everyMs: 200 });
    await second.stop();
  });
});

describe('an ingress under pressure', () => {
  it('cuts off a request that never ends, however steadily it drips', async (t) => {
    const fleet = await fleetForTest(t, { roles: ['ingress'], settings: { HOOKFLEET_REQUEST_TIMEOUT_MS: 500 } });
    const socket = await dial(t, fleet.port, 'POST /healthz HTTP/1.1\r\nX-Slow: ');
    const silent = await dial(t, fleet.port);
    await until('the refusal', () => socket.heard || void socket.write('a'));
    assert.deepEqual(statusesOf(socket), [408]);
    await until('the silent client to be dropped', () => silent.destroyed);
  });

  it('takes a line break after a body for no new request', async (t) => {
    const fleet = await fleetForTest(t, { roles: ['ingress'], settings: { HOOKFLEET_REQUEST_TIMEOUT_MS: 1000 } });
    const socket = await dial(t, fleet.port, `${post('/nowhere', {})}\r\n`);
    await firstStatus(socket);
    const silent = await dial(t, fleet.port);
    await until("a request's time to pass", () => silent.destroyed);
    socket.write(post('/nowhere', {}));
    await until('the second response', () => statusesOf(socket).length === 2);
    assert.deepEqual(statusesOf(socket), [404, 404]);
  });

  it('makes room for new clients by dropping the longest silent', async (t) => {
    const fleet = await fleetForTest(t, { settings: { HOOKFLEET_MAX_CONNECTIONS: 500 } });
    const pancake = await Pancake.connect(await fleet.tenant());
    const idle = await inParallel(range(2000), (n) => dial(t, fleet.port, n % 2 ? head(pancake.path, 'Content-Length: 99') : ''));
    assert.equal((await pancake.event(lead(1))).status, 'processed');
    await until('the surplus to go', () => idle.filter((socket) => !socket.destroyed).length <= 500);
  });

  it('refuses large bodies past its budget, and goes on taking small ones', async (t) => {
    const fleet = await fleetForTest(t, { settings: { HOOKFLEET_BODY_BUDGET_MIB: 26 } });
    const pancake = await Pancake.connect(await fleet.tenant());
    const mostOfABody = Buffer.alloc(24 * MIB, ' ');
    const hogs = await Promise.all(range(8).map(() => dial(t, fleet.port, head(pancake.path, `Content-Length: ${25 * MIB}`))));
    for (const hog of hogs) hog.write(mostOfABody);
    await until('all but one to be refused', () => hogs.filter((hog) => /^HTTP\/1.1 503.*Retry-After/s.test(hog.heard)).length >= 7);
    assert.equal((await pancake.event(lead(1))).status, 'processed');

    const large = lead(2, { padding: 'x'.repeat(5 * MIB) });
    await until('a stalled body to give way', async () => (await pancake.send(large)).status === 200, { everyMs: 500 });
  });

  it('shares its port, and on SIGTERM answers the request that it has begun', async (t) => {
    const fleet = await fleetForTest(t);
    const pancake = await Pancake.connect(await fleet.tenant());
    const [first] = fleet.running('ingress');
    const text = post(pancake.path, lead(1), 'Expect: 100-continue');
    const socket = await dial(t, fleet.port, text.slice(0, -5));
    await firstStatus(socket);

    const second = await fleet.start('ingress');
    await second.until('it listens', () => second.output.includes('started'));
    first.signal('SIGTERM');
    await until('the second to serve', async () => (await pancake.send(lead(2))).status === 200);
    socket.write(text.slice(-5));
    assert.deepEqual(await first.ended(), { code: 0, signal: null });
    assert.deepEqual(statusesOf(socket), [100, 200]);
    await pancake.api.settled(2);
  });
});
