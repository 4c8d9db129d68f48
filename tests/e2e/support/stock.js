import assert from 'node:assert/strict';

import { mend } from './dead.js';
import { Nango } from './nango.js';
import { lead } from './pancake.js';
import { populate, prepareToPopulate } from './populate.js';
import { Receiver } from './receiver.js';
import { Sender } from './senders.js';
import { range, until } from './wait.js';

const LARGE = 'x'.repeat(20_000);
const NOTES = `
  CREATE TABLE public.notes (position serial, note text, size int);
  CREATE FUNCTION hookfleet_jobs.note(tenant text, args jsonb) RETURNS void LANGUAGE sql AS $$
    INSERT INTO public.notes (note, size) VALUES (args ->> 'note', length(args ->> 'padding')) $$`;

const note = (text, fields, padding) => ({ type: 'sql.note', args: { note: text, padding }, ...fields });

/** Requires that all of `before` is still in `after`, which may have gained fields. */
function assertHolds(after, before, place) {
  if (before === null || typeof before !== 'object') return assert.equal(after, before, place);
  if (Array.isArray(before)) assert.equal(after?.length, before.length, place);
  for (const [key, value] of Object.entries(before)) assertHolds(after?.[key], value, `${place} ${key}`);
}

/**
 * Data of every kind, and jobs in every place where they can wait: what an upgrade or a restore must
 * carry over. Give the fleet `settings`, then call fill(); and after the move, assertIntact().
 */
export class Stock {
  static async forTest(t) {
    const [nango, receiver] = [await new Nango().listen(), await Receiver.forTest(t)];
    t.after(() => nango.close());
    const settings = {
      ...nango.settings,
      HOOKFLEET_ALLOW_NETS: '127.0.0.1',
      HOOKFLEET_TENANT_WINDOW: 4,
      HOOKFLEET_STORE_TIMEOUT_MS: 20_000, // so that a slow Redis sends no job to the outbox instead
    };
    return Object.assign(new Stock(), { nango, receiver, settings });
  }

  /** Needs an ingress and a worker, and stops the worker. */
  async fill(fleet) {
    await prepareToPopulate(fleet);
    await fleet.sql(NOTES);
    Object.assign(this, await populate(fleet, this));
    this.admin = await this.api.user('admin');
    this.sender = await Sender.connect(this.api, 'github', note('webhook'));
    await until('the fleet to be idle', async () => !(await fleet.count('hookfleet.outbox')) &&
      (await fleet.operator.get('/queues')).every((queue) => queue.ready + queue.running + queue.waiting === 0));
    await fleet.stop('worker');
    await this.#queueJobs(fleet);
    this.lists = await this.#readLists(fleet);
  }

  async #queueJobs(fleet) {
    const { api, pancake, sender } = this;
    for (const n of range(6)) assert.equal((await pancake.send(lead(10 + n, { remarks: n % 2 ? LARGE : '' }))).status, 200);
    assert.equal((await sender.send({})).status, 200);
    await api.post('/jobs', note('taken'));
    await fleet.redis('XREADGROUP', 'GROUP', 'workers', 'one-that-died', 'STREAMS', 'hf:{default}:stream', '>');
    await api.post('/jobs', note('ready'));
    await api.post('/jobs', note('large', {}, LARGE));
    for (const n of range(3)) await api.post('/jobs', note(`ordered ${n}`, { lane: 'line', ordered: true }));
    await api.post('/jobs', note('beyond the window'));
    await api.post('/jobs', note('delayed', { runAt: '2100-01-01T00:00:00Z' }));
    await fleet.redis('RPUSH', 'hf:{default}:inbox', JSON.stringify({ tenant: api.slug, ...note('inbox') }));
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 1);
    assert.equal((await pancake.send(lead(20))).status, 200);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 0);

    assert.ok(await fleet.count('hookfleet.outbox'), 'the outbox is empty');
    const keys = (await fleet.redis('KEYS', 'hf:{default}:*')).split('\n');
    for (const place of ['stream', `lane:${api.slug}`, `lane:${api.slug}:line`, 'delayed', 'inbox', 'dead']) {
      assert.ok(keys.includes(`hf:{default}:${place}`), `${place} is not among ${keys}`);
    }
  }

  /** Every list that an admin can ask for without an id, less those that change with the time. */
  async #readLists(fleet) {
    const { paths } = (await fleet.request('GET', '/api/openapi.json')).json;
    const lists = {};
    for (const [path, { get }] of Object.entries(paths)) {
      const isList = get?.parameters?.some(({ name }) => name === 'cursor') && !path.includes('{');
      if (isList && get['x-role'] !== 'operator' && !/load|crons|schedules/.test(path)) {
        lists[path] = await this.admin.all(path.slice('/api'.length));
      }
    }
    assert.ok(Object.values(lists).filter((items) => items.length).length >= 15);
    return lists;
  }

  /** Needs an ingress and no worker. Starts one, and requires that each job runs once. */
  async assertIntact(fleet) {
    const { api } = this;
    assertHolds(await this.#readLists(fleet), this.lists, 'after the move,');
    await fleet.start('worker');

    const notes = async () => (await fleet.rows('SELECT note FROM public.notes ORDER BY position')).map((row) => row.note);
    const expected = ['beyond the window', 'inbox', 'large', 'ordered 0', 'ordered 1', 'ordered 2', 'ready', 'taken', 'webhook'];
    await until('the jobs', async () => (await notes()).length >= expected.length);
    assert.deepEqual((await notes()).sort(), expected);
    assert.deepEqual((await notes()).filter((text) => text.startsWith('ordered')), expected.slice(3, 6));
    assert.equal(await fleet.sql("SELECT size FROM public.notes WHERE note = 'large'"), `${LARGE.length}`);

    const [delayed, ...others] = (await fleet.redis('ZRANGE', 'hf:{default}:delayed', 0, -1)).split('\n');
    assert.deepEqual(others, []);
    await fleet.redis('ZADD', 'hf:{default}:delayed', 'XX', 0, delayed);
    await until('the delayed job', async () => (await notes()).includes('delayed'));

    await mend(fleet, api);
    const [dead] = await api.get('/dlq');
    await api.post(`/dlq/${dead.id}/replay`);
    await until('the dead job', async () => (await api.get(`/jobs/${dead.id}`)).state === 'succeeded');

    // Each lead became a ticket, whose delivery needed the endpoint's stored secret.
    await this.receiver.received(8);
    assert.equal((await api.all('/tickets')).length, 8);
    assert.equal((await this.sender.send({ later: true })).status, 200);
    assert.equal((await this.pancake.send(lead(1))).status, 200);
    await until('the duplicate', async () => (await api.get('/events', { status: 'skipped_duplicate' })).length);
  }
}
