// The routes that show what is going on: history, lanes, the causes of deaths, and search.
import assert from 'node:assert/strict';
import { before, describe, test } from 'node:test';

import { buryMany, deadJob } from './support/dead.js';
import { Pancake, Receiver, fleetForSuite, lead, range, until } from './support/index.js';

describe('insight into the fleet', { concurrency: true }, () => {
  const fleet = fleetForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1/32' } });
  const opened = () => until('the fleet', () => fleet.running('worker').length);
  before(async () => {
    await opened();
    await fleet.sql(`
      CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
      CREATE FUNCTION hookfleet_jobs.fail(tenant text, args jsonb) RETURNS int LANGUAGE plpgsql
        AS $$ BEGIN RAISE '%', args ->> 'text'; END $$`);
  });
  const failing = (api, text, queue) => deadJob(api, { type: 'sql.fail', args: { text }, queue });

  test("history has each run once with two ingresses, a paused queue's depth, and no idle queue", async () => {
    await fleet.start('ingress');
    const api = await fleet.tenant();
    await failing(api, 'no', 'watched');
    await api.post('/jobs/batch', { jobs: range(7).map(() => ({ type: 'noop', queue: 'watched' })) });
    await failing(api, 'no', 'stuck');
    await fleet.operator.post('/queues/stuck/pause');
    await api.post('/jobs/batch', { jobs: range(5).map((n) => ({ type: 'noop', queue: 'stuck', ...(n < 3 && { lane: 'a:b', ordered: true }) })) });

    const lanes = await until('the lanes', async () => {
      const stuck = (await fleet.operator.get('/fleet/lanes')).filter(({ queue }) => queue === 'stuck');
      return stuck.length === 2 && stuck;
    });
    assert.deepEqual(lanes.find(({ lane }) => lane), { queue: 'stuck', tenant: api.slug, lane: 'a:b', admitted: 1, waiting: 2 });

    const sum = (samples, name) => samples.reduce((total, sample) => total + sample[name], 0);
    const { of, samples } = await until('the samples', async () => {
      const history = await fleet.operator.get('/fleet/history', { minutes: 5 });
      const named = (name) => history.samples.flatMap(({ queues }) => queues).filter(({ queue }) => queue === name);
      return sum(named('watched'), 'succeeded') >= 7 && named('stuck').at(-1)?.depth === 5 && { of: named, ...history };
    }, { seconds: 60, everyMs: 250 });
    assert.deepEqual([sum(of('watched'), 'succeeded'), sum(of('watched'), 'failed')], [7, 1]);
    assert.ok(of('watched').some(({ waitSeconds, runSeconds }) => waitSeconds > 0 && runSeconds > 0));
    assert.equal(new Set(samples.map(({ at }) => at)).size, samples.length);
    assert.deepEqual(of('sync'), []);
    assert.ok(Number(await fleet.redis('TTL', 'hf:history')) > 0);
  });

  test('dead jobs are grouped by cause, and one cause is listed and purged alone', async () => {
    const [api, other] = [await fleet.tenant(), await fleet.tenant()];
    const texts = ['order 18234 got 502', 'order 0a1b-2c got 502\nmore', 'order 18236 got 404', `${'ế'.repeat(300)} 1`];
    for (const text of texts) await failing(api, text, 'causes');
    await failing(other, texts[0], 'causes');

    const { groups, isComplete } = await api.get('/dlq/groups', { queue: 'causes' });
    assert.deepEqual([groups.map(({ count }) => count), isComplete], [[2, 1, 1], true]);
    assert.match(groups[0].error, /order \* got 502$/);
    for (const { error, count } of groups) assert.equal((await api.get('/dlq', { error })).length, count);
    assert.equal((await fleet.operator.get('/fleet/dlq/groups', { queue: 'causes' })).groups[0].count, 3);
    const listed = await fleet.cli(['dlq', 'list', '--json', '--error', groups[0].error]);
    assert.equal(JSON.parse(listed.stdout).length, 3);

    assert.deepEqual(await api.post('/dlq/purge', { filter: { error: groups[0].error } }), { purgedCount: 2 });
    assert.deepEqual([(await api.get('/dlq')).length, (await other.get('/dlq')).length], [2, 1]);
  });

  test('groups say when they have not counted every job', async () => {
    const api = await fleet.tenant();
    await buryMany(fleet, api, 10_001);
    const { groups, isComplete } = await api.get('/dlq/groups', { queue: 'default' });
    assert.deepEqual([groups[0].count, isComplete], [10_000, false]);
  });

  test('events are found by a text, a name or a phone, and lead to their deliveries', async (t) => {
    const api = await fleet.tenant();
    await api.post('/endpoints', { url: (await Receiver.forTest(t)).url, topics: ['ticket.assigned'] });
    const pancake = await Pancake.connect(api, { telesales: 1 });
    const wanted = await pancake.event(lead(1, { name: 'Sample Mai', note: '100%_sure' }));
    await pancake.event(lead(2));
    await (await Pancake.connect(await fleet.tenant(), { branches: 0 })).event(lead(1, { name: 'Sample Mai' }));

    const found = async (query) => (await api.get('/events', query)).map(({ id }) => id);
    for (const q of ['%_', 'sample mai', '+84 90 000 0001', '090.000.0001', 'RECORD-1', wanted.id]) {
      assert.deepEqual(await found({ q }), [wanted.id], q);
    }
    assert.deepEqual(await found({ q: "' OR true --" }), []);
    assert.deepEqual(await found({ q: 'Mai', to: '2100-01-01' }), []);
    assert.deepEqual(await found({ q: 'Mai', from: '2020-01-01', to: '2100-01-01' }), [wanted.id]);
    assert.deepEqual(await api.post('/events/replay', { filter: { q: 'Mai' } }), { replayedCount: 0, skippedCount: 1 });

    const [delivery, ...more] = await api.get('/deliveries', { eventId: wanted.id });
    assert.deepEqual([(await api.get(`/deliveries/${delivery.id}`)).body.data.id, more], [wanted.ticketId, []]);
  });
});
