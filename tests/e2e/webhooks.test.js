import assert from 'node:assert/strict';
import { createHash, randomBytes, randomUUID } from 'node:crypto';
import { before, describe, it } from 'node:test';

import { Pancake, fleetForSuite, freePort, inParallel, range, until } from './support/index.js';
import { Receiver } from './support/receiver.js';
import { SIGNERS, Sender } from './support/senders.js';

const NOTE = { type: 'sql.note' };
const SETTINGS = { HOOKFLEET_ALLOW_NETS: '127.0.0.1/32', HOOKFLEET_LEASE_MS: undefined };
const statuses = (events) => events.map((event) => event.status).sort();

describe('webhooks from any sender', () => {
  const fleet = fleetForSuite({ roles: ['ingress', 'worker', 'worker'], settings: SETTINGS });

  before(() =>
    fleet.sql(`
      CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
      CREATE TABLE public.seen (tenant text, args jsonb, place serial);
      CREATE FUNCTION hookfleet_jobs.note(tenant text, args jsonb) RETURNS void LANGUAGE sql
        AS 'INSERT INTO public.seen VALUES ($1, $2)'`),
  );

  const connect = async (scheme, job = NOTE, fields) => Sender.connect(await fleet.tenant(), scheme, job, fields);

  /** The args of each of the tenant's jobs, oldest first, once exactly `count` have run. */
  async function ran({ api }, count, args = 'args') {
    const mine = `public.seen WHERE tenant = '${api.slug}'`;
    await until(`${count} jobs`, async () => (await fleet.count(mine)) >= count);
    const jobs = `hookfleet.jobs JOIN hookfleet.tenants t ON t.id = tenant_id WHERE slug = '${api.slug}'`;
    assert.deepEqual([await fleet.count(mine), await fleet.count(jobs)], [count, count]);
    return (await fleet.rows(`SELECT ${args} AS args FROM ${mine} ORDER BY seen.args ->> 'eventId'`)).map((row) => row.args);
  }

  describe('each in a tenant of its own', { concurrency: 6 }, () => {
    for (const scheme of Object.keys(SIGNERS)) {
      it(`verifies ${scheme}, and runs one job for all copies of a webhook`, async () => {
        const sender = await connect(scheme);
        const bodyOf = (id, attemptNumber) =>
          scheme === 'hubspot' ? [{ eventId: id, attemptNumber }] : { id, event_id: id, attemptNumber, text: 'xin chào' };
        const reply = await sender.send(bodyOf('a', 0), { id: 'a' });
        assert.deepEqual([reply.status, reply.json], [200, { data: { status: 'accepted', connectionId: sender.id } }]);
        const [original] = await sender.api.settled(1);
        assert.equal((await sender.send(bodyOf('a', 1), { id: 'a' })).status, 200);
        assert.equal((await sender.send(bodyOf('b', 0), { id: 'b' })).status, 200);

        const events = await sender.api.settled(3);
        assert.deepEqual(statuses(events), ['processed', 'processed', 'skipped_duplicate']);
        assert.deepEqual([events[1].duplicateOf, events[1].jobId], [original.id, null]);
        assert.deepEqual((await ran(sender, 2)).map((args) => args.body), [bodyOf('a', 0), bodyOf('b', 0)]);

        assert.equal((await sender.send({}, { secret: 'whsec_b3RoZXI=' })).status, 401);
        assert.equal((await sender.send({}, { body: '{ }' })).status, 401);
        const signsTime = !['github', 'shopify', 'intercom'].includes(scheme);
        for (const shift of [-400_000, 400_000])
          assert.equal((await sender.send({}, { time: new Date(Date.now() + shift) })).status, signsTime ? 401 : 200);
      });
    }

    it('starts the jobs of an ordered lane in the order of their webhooks', async () => {
      const sender = await connect('github', { ...NOTE, lane: 'line', ordered: true });
      for (const n of range(100)) await sender.send({ n });
      await ran(sender, 100);
      const inOrder = await fleet.rows(`SELECT args -> 'body' -> 'n' AS n FROM public.seen WHERE tenant = '${sender.api.slug}' ORDER BY place`);
      assert.deepEqual(inOrder.map(({ n }) => n), range(100));
    });

    it('gives the job its fixed args, the event and its headers, and no secret', async () => {
      const secret = 'a secret of my own choosing';
      const job = { type: 'sql.note', queue: 'builds', maxAttempts: 2, args: { fixed: 1, body: 'replaced' } };
      const sender = await connect('github', job, { secrets: { webhookSecret: secret } });
      await sender.send({ n: 1 }, { headers: { 'x-github-event': 'push', authorization: 'Basic abc', 'x-echo': secret } });
      const [event] = await sender.api.settled(1);
      const [{ headers, ...args }] = await ran(sender, 1);
      assert.deepEqual(args, { fixed: 1, eventId: event.id, body: { n: 1 } });
      assert.equal(headers['x-github-event'], 'push');
      for (const name of ['authorization', 'x-echo', 'x-hub-signature-256']) assert.equal(headers[name], '[redacted]');
      const row = await fleet.rows(`SELECT queue, max_attempts FROM hookfleet.jobs WHERE id = '${event.jobId}'`);
      assert.deepEqual(row, [{ queue: 'builds', max_attempts: 2 }]);
      assert.ok(!fleet.logs().includes(secret));
    });

    it('runs one job for copies that arrive together, and a forgery suppresses nothing', async () => {
      const sender = await connect('github');
      assert.equal((await sender.send({}, { id: 'id-0', secret: 'forged' })).status, 401);
      await inParallel(range(100), (n) => sender.send({ n }, { id: `id-${Math.floor(n / 10)}` }), 32);
      const counted = `hookfleet.events WHERE connection_id = '${sender.id}' AND status = 'skipped_duplicate'`;
      await until('the duplicates', async () => (await fleet.count(counted)) === 90);
      await ran(sender, 10);
    });

    it('never takes webhooks for copies without an id, or across connections', async () => {
      const first = await connect('intercom');
      const second = await Sender.connect(first.api, 'intercom', NOTE);
      for (const sender of [first, first]) await sender.send({ id: null });
      for (const sender of [first, second]) await sender.send({ id: 'x'.repeat(9000) });
      await ran(first, 4);
    });

    it("answers Slack's challenge only when it is signed, and starts no job for it", async () => {
      const sender = await connect('slack');
      const body = { type: 'url_verification', challenge: 'say "this"' };
      assert.deepEqual((await sender.send(body)).json, { challenge: 'say "this"' });
      assert.deepEqual(statuses(await sender.api.settled(1)), ['skipped_ignored']);
      const forged = await sender.send(body, { secret: 'forged' });
      assert.deepEqual([forged.status, forged.text.includes('say')], [401, false]);
      await ran(sender, 0);
    });

    it('checks HubSpot against the public URL and its query', async () => {
      const sender = await connect('hubspot');
      assert.equal((await sender.send([], { url: sender.url.replace('http:', 'https:') })).status, 200);
      const address = `127.0.0.1:${await freePort()}`;
      await fleet.start('ingress', { HOOKFLEET_LISTEN: address, HOOKFLEET_PUBLIC_URL: 'https://example.com/in/' });
      const to = `http://${address}/api/hooks/${sender.id}?by=a%40b%20c`;
      assert.equal((await sender.send([], { to, url: `https://example.com/in/api/hooks/${sender.id}?by=a@b%20c` })).status, 200);
      assert.equal((await sender.send([], { to })).status, 401);
    });

    it('loses nothing of a body that is not clean JSON', async () => {
      const sender = await connect('shopify');
      const deep = '['.repeat(2047) + ']'.repeat(2047);
      const cases = [
        ['', '', true],
        ['a=1&b=%20', 'a=1&b=%20', true],
        [deep, deep, true],
        ['\uFEFF{"a":"x\\u0000y"}', { a: 'xy' }, false],
        ['{"id":123456789012345678901234567890}', { id: '123456789012345678901234567890' }, false],
        [Buffer.from([0x68, 0xff, 0x00, 0x69, 0x21]), 'h\uFFFDi!', false],
      ];
      for (const [body] of cases) assert.equal((await sender.send(body)).status, 200);
      const all = await ran(sender, cases.length);
      cases.forEach(([sent, body, isExact], index) => {
        assert.deepEqual(all[index].body, body);
        assert.equal(all[index].bodyBase64, isExact ? undefined : Buffer.from(sent).toString('base64'));
      });
    });

    it('forwards the exact bytes through an http job', async (t) => {
      const [receiver, api] = [await Receiver.forTest(t), await fleet.tenant()];
      const endpoint = await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
      const sender = await Sender.connect(api, 'shopify', { type: 'http', args: { endpointId: endpoint.id } });
      const body = Buffer.from('{ "name" : "caf\xe9" }', 'latin1');
      await sender.send(body);
      assert.deepEqual((await receiver.received(1))[0].bytes, body);
    });

    it('lists its schemes in the catalogue, and each has a signer here', async () => {
      const { schemes } = await (await fleet.tenant()).get('/integration-definitions/webhook');
      assert.deepEqual(schemes.sort(), Object.keys(SIGNERS).sort());
    });

    it('answers the HEAD by which Intercom checks a URL, and logs no event for it', async () => {
      const sender = await connect('intercom');
      assert.equal((await fleet.request('HEAD', `/api/hooks/${sender.id}`)).status, 200);
      await sender.send({ id: 'a' });
      assert.deepEqual(statuses(await sender.api.settled(1)), ['processed']);
    });

    it('hands over a large body whole', async () => {
      const sender = await connect('github');
      const text = randomBytes(600_000).toString('hex');
      assert.equal((await sender.send({ text })).status, 200);
      const summary = "json_build_array(length(args #>> '{body,text}'), right(args #>> '{body,text}', 9), args ? 'bodyBase64')";
      assert.deepEqual(await ran(sender, 1, summary), [[text.length, text.slice(-9), false]]);
    });

    it('leaves to the event a body that no args could hold', async () => {
      const sender = await connect('shopify');
      const body = Buffer.alloc(6 << 20, 1);
      await sender.send(body);
      const [args] = await ran(sender, 1);
      assert.deepEqual([args.body, args.bodyInEvent, args.bodyBase64], [null, true, undefined]);
      const stored = await fleet.sql(`SELECT encode(sha256(body), 'hex') FROM hookfleet.events WHERE id = '${args.eventId}'`);
      assert.equal(stored, createHash('sha256').update(body).digest('hex'));
    });

    it('answers 404, 403 and 401, and follows each change at once', async () => {
      const sender = await connect('github');
      const path = `/integrations/${sender.id}`;
      const pancake = await Pancake.connect(sender.api, { branches: 0 });
      for (const id of ['nonsense', '', randomUUID(), pancake.id, `${sender.id}/more`])
        assert.equal((await sender.send({}, { to: `${fleet.url}/api/hooks/${id}` })).status, 404);
      assert.equal((await sender.send({}, { to: `${fleet.url}/api/hooks/${sender.id.toUpperCase()}/` })).status, 200);
      const bare = await fleet.request('POST', `/api/hooks/${sender.id}`, { body: {} });
      assert.deepEqual([bare.status, bare.json.error.message], [401, 'the x-hub-signature-256 header is missing']);

      const steps = [
        [{ webhookEnabled: false }, 403],
        [{ webhookEnabled: true }, 200],
        [{ status: 'PAUSED' }, 403],
        [{ status: 'CONNECTED' }, 200],
        [{ secrets: { webhookSecret: 'the next secret' } }, 401],
      ];
      for (const [change, status] of steps) {
        await sender.api.patch(path, change);
        assert.equal((await sender.send({})).status, status, JSON.stringify(change));
      }
      assert.equal((await sender.send({}, { secret: 'the next secret' })).status, 200);
      await sender.api.delete(path);
      assert.equal((await sender.send({}, { secret: 'the next secret' })).status, 403);
    });

    it('asks for the webhook again while its secret cannot be decrypted', async () => {
      const sender = await connect('github');
      const address = `127.0.0.1:${await freePort()}`;
      await fleet.start('ingress', { HOOKFLEET_LISTEN: address, INTEGRATION_ENCRYPTION_KEY: 'another'.repeat(5) });
      assert.equal((await sender.send({}, { to: `http://${address}/api/hooks/${sender.id}` })).status, 503);
    });

    it('shows a generated secret once, and names the field of a bad config', async () => {
      const { api, id, secret } = await connect('standard');
      assert.match(secret, /^whsec_/);
      assert.ok(!JSON.stringify([await api.get(`/integrations/${id}`), await api.get('/audit-log')]).includes(secret));

      const good = { name: 'one', scheme: 'standard', job: NOTE };
      const create = (config, secrets) =>
        api.call('POST', '/integrations', { integration: 'webhook', config: { ...good, ...config }, secrets });
      const cases = [
        [{ scheme: 'smoke' }, /^config\.scheme must be one of standard, github/],
        [{ job: undefined }, /^config\.job /],
        [{ job: { type: 'pancake.lead' } }, /^config\.job\.type /],
        [{ job: { type: 'sql.missing' } }, /^config\.job\.type /],
        [{ job: { ...NOTE, queue: 'a b' } }, /^config\.job\.queue /],
        [{ job: { ...NOTE, uniqueKey: 'k' } }, /^config\.job\.uniqueKey /],
        [{}, /^secrets\.webhookSecret /, { webhookSecret: 'not base64!' }],
        [{}, /^secrets\.webhookSecret /, { webhookSecret: '' }],
      ];
      for (const [config, message, secrets] of cases) {
        const { status, json } = await create(config, secrets);
        assert.equal(status, 400);
        assert.match(json.error.message, message);
      }
      const admin = await api.user('admin');
      const config = { ...good, job: { ...NOTE, queue: 'brand-new' } };
      assert.equal((await admin.call('POST', '/integrations', { integration: 'webhook', config })).status, 400);
      assert.deepEqual([(await create()).status, (await create()).status], [201, 409]);
    });
  });

  it('keeps what was queued when the connection paused, and replays it once', async () => {
    const sender = await connect('github');
    await fleet.stop('worker');
    for (const id of ['a', 'b']) await sender.send({ id }, { id });
    await sender.api.patch(`/integrations/${sender.id}`, { status: 'PAUSED' });
    await fleet.start('worker');
    const held = await sender.api.settled(2);
    assert.deepEqual(statuses(held), ['skipped_kill_switch', 'skipped_kill_switch']);

    await sender.api.patch(`/integrations/${sender.id}`, { status: 'CONNECTED' });
    await sender.send({ id: 'b' }, { id: 'b' });
    await sender.api.settled(3);
    await sender.api.post('/events/replay', { eventIds: held.map((event) => event.id) });
    assert.deepEqual(statuses(await sender.api.settled(3)), ['processed', 'processed', 'skipped_duplicate']);
    const [replayed] = await ran(sender, 2);
    assert.deepEqual([replayed.eventId, replayed.headers['x-github-delivery'], replayed.body], [held[1].id, 'a', { id: 'a' }]);
    assert.equal((await sender.api.call('POST', `/events/${held[1].id}/replay`)).status, 409);
  });

  it('keeps an event whose job cannot be stored as dead, and replays it', async () => {
    const sender = await connect('github', { ...NOTE, lane: 'refused' });
    await fleet.sql("ALTER TABLE hookfleet.jobs ADD CONSTRAINT refuse CHECK (lane <> 'refused')");
    await sender.send({});
    const [event] = await sender.api.settled(1);
    assert.equal(event.status, 'dead_letter');
    await fleet.sql('ALTER TABLE hookfleet.jobs DROP CONSTRAINT refuse');
    await sender.api.post(`/events/${event.id}/replay`);
    assert.equal((await ran(sender, 1))[0].eventId, event.id);
  });
});
