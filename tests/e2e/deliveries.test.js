import assert from 'node:assert/strict';
import { randomBytes, randomUUID } from 'node:crypto';
import { describe, it } from 'node:test';
import { Webhook } from 'standardwebhooks';

import { Authority, Pancake, Receiver, fleetForSuite, fleetForTest, lead, range, until } from './support/index.js';
import { Sender } from './support/senders.js';
import { subscriber } from './support/subscriber.js';

const verify = (secret, { text, headers }) => new Webhook(secret).verify(text, headers);
const statusOf = async (api, ...request) => (await api.call(...request)).status;

/** Gives these answers in turn, then 200. */
const inTurn = (...answers) => () => answers.shift() ?? 200;

describe('deliveries', { concurrency: 4 }, () => {
  const fleet = fleetForSuite({
    settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', HOOKFLEET_RETRY_BASE_MS: 2, HOOKFLEET_DELIVERY_TIMEOUT_MS: 600_000 },
  });
  const isBuried = async (id) => String(await fleet.redis('XRANGE', 'hf:{deliveries}:dead', '-', '+')).includes(id);

  it('sends a ticket as the API shows it, signed, to its own tenant\'s subscribers alone', async (t) => {
    const { api, receiver, endpoint, newest } = await subscriber(t, fleet, undefined, { topics: ['ticket.assigned'] });
    const stranger = await subscriber(t, fleet);
    await api.post('/endpoints', { url: receiver.url, topics: ['job.*'] });
    await api.post('/endpoints', { url: receiver.url, topics: ['*'], isActive: false });
    const { ticketId } = await (await Pancake.connect(api)).event(lead(1, { name: 'Trần "Bé" \\ Na' }));

    const { id } = await newest('succeeded');
    const message = verify(endpoint.secret, receiver.requests[0]);
    assert.deepEqual(Object.keys(message), ['type', 'timestamp', 'data']);
    assert.deepEqual([message.type, message.data], ['ticket.assigned', await api.get(`/tickets/${ticketId}`)]);
    assert.deepEqual((await api.get(`/deliveries/${id}`)).body, message);
    assert.equal(receiver.requests[0].headers['webhook-id'], id);
    assert.equal((await api.get('/deliveries')).length, 1);
    assert.deepEqual(await stranger.api.get('/deliveries'), []);
  });

  it('keeps a second copy of a delivery that has failed waiting until the next attempt is due', async (t) => {
    const { api, receiver, newest } = await subscriber(t, fleet, () => ({ status: 400, headers: { 'retry-after': 3600 } }), { topics: ['ticket.assigned'] });
    await (await Pancake.connect(api)).event(lead(1));
    const { id } = await newest('queued');
    const copies = async () => (await fleet.redis('ZRANGE', 'hf:{deliveries}:delayed', '0', '-1')).split('\n').filter((job) => job.includes(id));
    const first = JSON.parse(await until('the retry', async () => (await copies())[0]));
    const stale = { ...first, failures: undefined, dueUs: undefined, createdUs: first.createdUs + 1 };
    await fleet.sql(`INSERT INTO hookfleet.outbox (tenant, queue, job) VALUES ('${api.slug}', 'deliveries', '${JSON.stringify(stale)}')`);
    await until('both to wait', async () => (await copies()).length === 2);
    assert.deepEqual([receiver.requests.length, (await api.get(`/deliveries/${id}`)).attempts], [1, 1]);
  });

  it('tells of an unassigned ticket, and once of its reassignment', async (t) => {
    const { api, receiver } = await subscriber(t, fleet, undefined, { topics: ['ticket.*'] });
    const { ticketId } = await (await Pancake.connect(api, { branches: 0 })).event(lead(1));
    await receiver.received(1);
    const manager = await api.user('manager');
    const change = { assigneeId: manager.userId, status: 'in_progress' };
    const ticket = await manager.patch(`/tickets/${ticketId}`, change);
    await manager.patch(`/tickets/${ticketId}`, change);
    assert.deepEqual((await api.get('/deliveries')).map((each) => each.topic), ['ticket.assigned', 'ticket.unmapped_branch']);
    assert.deepEqual(JSON.parse((await receiver.received(2))[1].text).data, ticket);
  });

  it('tells of a job and of an event that die', async (t) => {
    const { api, receiver, runJob } = await subscriber(t, fleet, inTurn(400), { topics: ['job.failed'] });
    const job = await runJob({ payload: 1 });
    const { data } = JSON.parse((await receiver.received(2))[1].text);
    assert.deepEqual([data.id, data.state, data.error], [job.id, 'dead', 'the answer was HTTP 400']);

    await fleet.sql("ALTER TABLE hookfleet.accounts ADD CHECK (display_name <> 'Doomed')");
    const event = await (await Pancake.connect(api)).event(lead(1, { name: 'Doomed' }));
    assert.equal(event.status, 'dead_letter');
    assert.deepEqual(JSON.parse((await receiver.received(3))[2].text).data, event);
  });

  it('retries under one id, logs each request, and spends no attempt on a 429', async (t) => {
    const throttled = { status: 429, headers: { 'retry-after': '1' } };
    const answers = inTurn({ status: 404, body: Buffer.from('no\0\xff', 'latin1') }, throttled, { status: 200, body: 'x'.repeat(1 << 20) });
    const { api, receiver, publish, newest } = await subscriber(t, fleet, answers);
    await publish();
    const { id, attempts, error } = await newest('succeeded');
    assert.deepEqual([attempts, error], [2, null]);
    assert.deepEqual(receiver.requests.map((request) => request.headers['webhook-id']), [id, id, id]);
    assert.ok(receiver.requests[2].at - receiver.requests[1].at >= 990);
    const log = await api.get(`/deliveries/${id}/attempts`);
    assert.deepEqual(log.map((each) => [each.status, each.response]), [[200, 'x'.repeat(1024)], [429, ''], [404, 'no\uFFFD']]);
    assert.ok(!fleet.logs().includes('hush'));
  });

  it('gives up after the tenth attempt, and a resend takes it out of the dead-letter queue', async (t) => {
    const { api, receiver, publish, newest } = await subscriber(t, fleet, async () => {
      if (receiver.requests.length === 1) await fleet.sql(`UPDATE hookfleet.deliveries SET attempts = 9 WHERE id = '${receiver.requests[0].headers['webhook-id']}'`);
      return receiver.requests.length < 3 ? 400 : 200;
    });
    await publish();
    const { id, attempts } = await newest('dead');
    assert.equal(attempts, 10);
    await until('its burial', () => isBuried(id));
    await api.post(`/deliveries/${id}/resend`);
    assert.equal((await newest('succeeded')).resendCount, 1);
    assert.equal(await isBuried(id), false);
    assert.deepEqual(receiver.requests[2].bytes, receiver.requests[0].bytes);
  });

  it('disables an endpoint that answers 410, and resends what it missed once it is back', async (t) => {
    const { api, receiver, endpoint, publish, newest } = await subscriber(t, fleet, inTurn(410));
    const path = `/endpoints/${endpoint.id}`;
    await publish();
    const { id } = await newest('dead');
    const { isActive, disabledReason } = await api.get(path);
    assert.deepEqual([isActive, disabledReason], [false, 'it answered HTTP 410']);
    assert.equal(await publish(), '0');
    assert.equal(await statusOf(api, 'POST', `/deliveries/${id}/resend`), 409);

    assert.equal((await api.patch(path, { isActive: true })).disabledReason, null);
    assert.equal((await api.post(`${path}/resend`, { from: '2999-01-01' })).resentCount, 0);
    assert.equal((await api.post(`${path}/resend`)).resentCount, 1);
    await newest('succeeded');
    assert.equal(receiver.requests.length, 2);
  });

  it('cancels what waits for an endpoint that is removed', async (t) => {
    const { api, endpoint, publish, newest } = await subscriber(t, fleet, () => 429);
    await publish();
    await api.delete(`/endpoints/${endpoint.id}`);
    assert.equal((await newest('cancelled')).error, 'there is no such endpoint');
  });

  it('signs with both secrets during an overlap, and shows neither again', async (t) => {
    const { api, receiver, endpoint, runJob } = await subscriber(t, fleet);
    const rotate = (body) => api.post(`/endpoints/${endpoint.id}/rotate-secret`, body);
    const second = await rotate();
    await runJob({ payload: 1 });
    for (const { secret } of [endpoint, second]) assert.equal(verify(secret, receiver.requests[0]), 1);

    const secret = `whsec_${randomBytes(24).toString('base64')}`;
    assert.equal((await rotate({ secret, overlapSeconds: 0 })).oldSecretExpiresAt, null);
    await runJob({ payload: 2 });
    assert.equal(verify(secret, receiver.requests[1]), 2);
    assert.throws(() => verify(second.secret, receiver.requests[1]));
    const kept = [await api.get('/endpoints'), await api.get('/audit-log'), await fleet.rows('SELECT * FROM hookfleet.endpoints'), fleet.logs()];
    assert.doesNotMatch(JSON.stringify(kept), /whsec_/);
  });

  it('holds requests back while the breaker is open, at no cost in attempts', async (t) => {
    let status = 500;
    const { api, receiver, endpoint, runJob, publish, newest } = await subscriber(t, fleet, () => status, { topics: [] });
    assert.equal((await runJob({ payload: 1 }, { maxAttempts: 5 })).state, 'dead');
    status = 200;
    await api.patch(`/endpoints/${endpoint.id}`, { topics: ['job.failed'] });
    await publish();
    await newest('queued', ({ error, attempts }) => /breaker is open/.test(error) && attempts === 0);
    assert.equal(receiver.requests.length, 5);
  });

  it('lets an endpoint that never answers hold ten requests and delay no other', async (t) => {
    const { api, receiver: silent, endpoint, publish } = await subscriber(t, fleet, () => null);
    const quick = await Receiver.forTest(t);
    await api.post('/endpoints', { url: quick.url, topics: ['*'] });
    await publish(300);
    const requests = await quick.received(300);
    assert.equal(new Set(requests.map(({ text }) => JSON.parse(text).data.n)).size, 300);
    assert.equal((await silent.received(10)).length, 10);
    await api.delete(`/endpoints/${endpoint.id}`);
  });

  it('runs an http job, but never on another tenant\'s endpoint', async (t) => {
    const { receiver, endpoint, runJob } = await subscriber(t, fleet, inTurn(503, { status: 201, body: 'made' }));
    const job = await runJob({ payload: { name: 'Bé' } });
    assert.deepEqual([job.state, job.attempts, job.result.status, job.result.response], ['succeeded', 2, 201, 'made']);
    assert.deepEqual(verify(endpoint.secret, receiver.requests[1]), { name: 'Bé' });
    assert.equal(receiver.requests[1].headers['webhook-id'], job.id);

    const stranger = await fleet.tenant();
    for (const endpointId of [endpoint.id, randomUUID(), 'x', undefined]) {
      const { status, json } = await stranger.call('POST', '/jobs', { type: 'http', args: { endpointId } });
      assert.equal(status, 400);
      assert.match(json.error.message, /args\.endpointId/);
    }
    const args = { endpointId: endpoint.id, payload: 1 };
    await fleet.redis('RPUSH', 'hf:{default}:inbox', JSON.stringify({ type: 'http', tenant: stranger.slug, args }));
    const [dead] = await until('the job to die', async () => {
      const jobs = await stranger.get('/jobs', { state: 'dead' });
      return jobs.length > 0 && jobs;
    });
    assert.deepEqual([dead.error, receiver.requests.length], ['there is no such endpoint', 2]);
  });

  it('forwards the exact bytes of a webhook', async (t) => {
    const { api, receiver, endpoint } = await subscriber(t, fleet);
    const sender = await Sender.connect(api, 'github', { type: 'http', args: { endpointId: endpoint.id } });
    const cases = [['application/json', '{ "id": 12345678901234567890123, "n": 1.0 }'], ['application/x-www-form-urlencoded', 'a=1&b=\0'],
      ['application/json', JSON.stringify({ text: 'é'.repeat(600_000) })]];
    for (const [n, [type, body]] of cases.entries()) {
      await sender.send(body, { headers: { 'content-type': type } });
      const { text, headers } = (await receiver.received(n + 1))[n];
      assert.ok(text === body && headers['content-type'] === type, type);
      const signedAt = new Date(headers['webhook-timestamp'] * 1000);
      assert.equal(headers['webhook-signature'], new Webhook(endpoint.secret).sign(headers['webhook-id'], signedAt, body));
    }
  });

  it('sends a delivery that is replayed from the dead-letter queue, each time with fresh attempts', async (t) => {
    const { api, receiver, endpoint, publish, newest } = await subscriber(t, fleet, inTurn(410, 410));
    const revive = async (replayCount) => {
      await until('its burial', async () => (await api.get('/dlq'))[0]?.replayCount === replayCount);
      await api.patch(`/endpoints/${endpoint.id}`, { isActive: true });
    };
    await publish();
    const { id } = await newest('dead');
    await revive(0);
    await api.post(`/dlq/${id}/replay`);
    await revive(1);
    assert.equal((await fleet.cli(['dlq', 'replay', id])).code, 0);

    const { attempts, resendCount } = await newest('succeeded');
    assert.deepEqual([attempts, resendCount, await api.get('/dlq')], [1, 2, []]);
    assert.deepEqual(receiver.requests.map(({ headers, text }) => [headers['webhook-id'], text]), Array(3).fill([id, receiver.requests[0].text]));
    assert.deepEqual((await api.get(`/deliveries/${id}/attempts`)).map((each) => each.status), [200, 410, 410]);
  });

  it('forgets a delivery and its attempts 30 days after it ended, and no other', async (t) => {
    const { api, endpoint } = await subscriber(t, fleet);
    await fleet.sql(`WITH made AS (
      INSERT INTO hookfleet.deliveries (id, tenant_id, endpoint_id, topic, body, state, finished_at)
      SELECT hookfleet.first_id_at(now() - interval '40 days' + n * interval '1 s'), tenant_id, id, 'job.failed', '{}', state, now() - age
      FROM hookfleet.endpoints, (VALUES (1, 'dead', interval '31 days'), (2, 'succeeded', '29 days'), (3, 'queued', NULL)) AS old (n, state, age)
      WHERE id = '${endpoint.id}' RETURNING id, tenant_id)
      INSERT INTO hookfleet.delivery_attempts (delivery_id, tenant_id, started_at, duration_ms) SELECT id, tenant_id, now(), 1 FROM made`);
    const [{ id }] = await fleet.operator.get('/fleet/crons', { name: 'retention' });
    await fleet.operator.post(`/fleet/crons/${id}/run`);
    await until('one to go', async () => (await api.get('/deliveries')).length < 3);
    assert.deepEqual((await api.get('/deliveries')).map((each) => each.state), ['queued', 'succeeded']);
  });

  it('names the field of a bad endpoint', async (t) => {
    const { api, receiver: { url } } = await subscriber(t, fleet);
    const cases = [[{}, 'url'], [{ url: url.replace('http', 'ftp') }, 'url'], [{ url, secret: 'whsec_c2hvcnQ=' }, 'secret'],
      [{ url, topics: ['*', 'ticket.asigned'] }, 'topics[1]'], [{ url, topics: ['tickets.*'] }, 'topics[0]']];
    for (const [body, field] of cases) {
      const { status, json } = await api.call('POST', '/endpoints', body);
      assert.deepEqual([status, json.error.message.split(' ')[0]], [400, field]);
    }
  });
});

describe('deliveries on a fleet of their own', { concurrency: 3 }, () => {
  it('goes over https only to a server whose certificate is trusted, and is for its name', async (t) => {
    const [authority, stranger] = await Promise.all([Authority.create(), Authority.create()]);
    const fleet = await fleetForTest(t, { settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', SSL_CERT_FILE: authority.file } });
    for (const [issuer, names, error] of [
      [authority, 'IP:127.0.0.1', /^null$/],
      [authority, 'DNS:localhost', /^the server's certificate is refused: it is not for the URL's host$/],
      [stranger, 'IP:127.0.0.1', /^the server's certificate is refused: (unable to|certificate signature)/],
    ]) {
      const receiver = await Receiver.forTest(t, undefined, await issuer.issue(names));
      const { runJob } = await subscriber(t, fleet, undefined, { url: receiver.url, topics: [] });
      const job = await runJob({ payload: 1 }, { maxAttempts: 1 });
      assert.match(String(job.error), error);
      assert.equal(receiver.requests.length, job.error ? 0 : 1);
    }
  });

  it('keeps tenants off loopback, by address and by name, unless the operator allows it', async (t) => {
    const fleet = await fleetForTest(t, { settings: { HOOKFLEET_ALLOW_NETS: undefined } });
    const [api, receiver] = await Promise.all([fleet.tenant(), Receiver.forTest(t)]);
    const connection = { integration: 'pancake', config: { workspaceId: '1' }, baseUrl: receiver.url };
    assert.equal(await statusOf(api, 'POST', '/integrations', connection), 400);
    assert.equal(await statusOf(api, 'POST', '/endpoints', { url: receiver.url }), 400);

    await api.post('/endpoints', { url: `http://localhost:${receiver.port}`, topics: ['*'] });
    await (await Pancake.connect(api)).event(lead(1));
    const { error } = await until('its death', async () => (await api.get('/deliveries', { state: 'dead' }))[0]);
    assert.match(error, /blocked unless HOOKFLEET_ALLOW_NETS/);
    assert.equal(receiver.requests.length, 0);
  });

  it('sends again what a killed worker was sending, under a rotated encryption key', async (t) => {
    const fleet = await fleetForTest(t, { settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
    const { api, receiver, endpoint, publish } = await subscriber(t, fleet, () => null);
    const rotated = await api.post(`/endpoints/${endpoint.id}/rotate-secret`);
    await publish(3);
    await receiver.received(3);
    await fleet.stop('worker', 'SIGKILL');
    receiver.answer = () => 200;

    const newKey = { INTEGRATION_ENCRYPTION_KEY: 'another-key-that-is-just-as-long-as-the-first' };
    const { code, stderr } = await fleet.cli(['rotate-key'], { ...newKey, INTEGRATION_ENCRYPTION_KEY_OLD: fleet.settings.INTEGRATION_ENCRYPTION_KEY });
    assert.equal(code, 0, stderr);
    await fleet.start('worker', newKey);
    const again = (await receiver.received(6)).slice(3);
    for (const { secret } of [endpoint, rotated]) {
      assert.deepEqual(again.map((request) => verify(secret, request).data.n - 1).sort(), range(3));
    }
  });
});
