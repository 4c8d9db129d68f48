// Faults that need the real timers, many processes or a long backlog.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Sender, consumerPids, fleetWithSender, gateAt } from '../support/faults.js';
import { freePort, range, sleep, until } from '../support/index.js';
import { Relay } from '../support/relay.js';

const REAL_TIMERS = { HOOKFLEET_LEASE_MS: undefined, HOOKFLEET_RETRY_BASE_MS: undefined };

describe('with the default timers', { concurrency: true }, () => {
  for (const fate of ['kill', 'freeze']) {
    it(`a worker's jobs run elsewhere within 15 s of a ${fate}`, async (t) => {
      const { fleet, sender } = await fleetWithSender(t, { roles: ['ingress'], settings: REAL_TIMERS });
      const gate = await gateAt(fleet, 0);
      await sender.send(20);
      const worker = await fleet.start('worker');
      await gate.reached();
      await fleet.start('worker');
      await worker[fate]();
      const since = await fleet.sql('SELECT now()');
      await gate.open();
      await sender.assertNoHarm();
      assert.equal(await sender.countEvents(`processed_at > timestamptz '${since}' + interval '15 s'`), 0);
    });
  }

  for (const store of ['postgres', 'redis']) {
    it(`${store} hanging for longer than every timeout uses no attempts`, async (t) => {
      const { fleet, sender } = await fleetWithSender(t, {
        roles: ['ingress', 'worker', 'worker'],
        settings: REAL_TIMERS,
      });
      const statuses = await sender.during(async () => {
        fleet.stores[store].freeze();
        await sleep(25_000);
        fleet.stores[store].thaw();
      });
      assert.deepEqual(statuses, [200]);
      await sender.assertNoHarm();
    });
  }

  it("a worker's connections to Postgres dying silently costs only time", async (t) => {
    const { fleet, postgres, sender } = await fleetWithSender(t, { roles: ['ingress'], settings: REAL_TIMERS });
    const relay = await Relay.open(postgres);
    const gate = await gateAt(fleet, 0);
    await sender.send(20);
    await fleet.start('worker', { DATABASE_URL: relay.url });
    await gate.reached();
    relay.silence();
    await gate.open();
    await sender.assertNoHarm({ seconds: 120 });
    relay.cut();
  });
});

it('twenty workers and two ingresses fit a default Postgres', async (t) => {
  const { fleet, postgres, sender } = await fleetWithSender(t, {
    settings: { ...REAL_TIMERS, HOOKFLEET_BATCH_SIZE: 10 },
  });
  await fleet.start('ingress', { HOOKFLEET_LISTEN: `127.0.0.1:${await freePort()}` });
  await Promise.all(range(19).map(() => fleet.start('worker')));
  await until('twenty leases', async () => (await fleet.redis('ZCARD', 'hf:{events}:workers')) === '20');
  await sender.send(3000);
  await sender.assertNoHarm();
  assert.equal((await consumerPids(fleet)).length, 20);
  assert.doesNotMatch(postgres.process.output, /too many clients|slots are reserved|out of shared memory/);
});

describe("one tenant's backlog", { concurrency: true }, () => {
  const BACKLOG = 100_000;

  /** Copies of an accepted webhook's job, under new ids, as if they had come while Redis was away. */
  const multiplyInOutbox = (fleet) =>
    fleet.sql(`
      INSERT INTO hookfleet.outbox (tenant, queue, job, body)
      SELECT tenant, queue, (job::jsonb || jsonb_build_object('id', gen_random_uuid()))::json, body
      FROM hookfleet.outbox, generate_series(2, ${BACKLOG})`);

  async function backlogInOutbox(t) {
    const { fleet, redis } = await fleetWithSender(t, { roles: ['ingress'], settings: REAL_TIMERS });
    const [busy, quiet] = [await Sender.connect(fleet, { slug: 'busy' }), await Sender.connect(fleet, { slug: 'quiet' })];
    await redis.stop();
    await busy.send();
    await multiplyInOutbox(fleet);
    return { fleet, redis, busy, quiet };
  }

  /** How many of the busy tenant's jobs ran before the quiet one's. */
  async function countAhead({ busy, quiet }) {
    await quiet.awaitEvents(1, { seconds: 120 });
    return busy.countEvents(`processed_at < (SELECT processed_at FROM hookfleet.events WHERE ${quiet.own})`);
  }

  it('in Redis keeps another behind fewer than 2,000 jobs', async (t) => {
    const context = await backlogInOutbox(t);
    const { fleet, redis, quiet } = context;
    await redis.start();
    await fleet.start(['worker', '--queues', 'sync']); // which relays, and runs none of them
    await until('the relay', async () => (await fleet.count('hookfleet.outbox')) === 0, { seconds: 180, everyMs: 500 });
    await quiet.send();
    await until('an empty outbox', async () => (await fleet.count('hookfleet.outbox')) === 0);
    await fleet.start('worker');
    assert.ok((await countAhead(context)) < 2000);
  });

  it('in the outbox does so too', async (t) => {
    const context = await backlogInOutbox(t);
    await context.quiet.send();
    await context.redis.start();
    await context.fleet.start('worker');
    assert.ok((await countAhead(context)) < 2000);
  });

  it('in the outbox does not take all the room in a nearly full Redis', async (t) => {
    const context = await backlogInOutbox(t);
    const { fleet, redis, quiet } = context;
    await quiet.send();
    await redis.start({ maxmemory: 1 });
    await fleet.start('worker');
    await until('a refusal', () => fleet.logs('worker').includes('OOM'));
    await until('a lease', async () => (await redis.call('ZCARD', 'hf:{events}:workers')) === '1');
    await redis.call('CONFIG', 'SET', 'appendonly', 'no'); // its buffers would blur the measure
    const used = Number((await redis.call('INFO', 'memory')).match(/used_memory:(\d+)/)[1]);
    await redis.call('CONFIG', 'SET', 'maxmemory', used + 1_000_000);
    assert.ok((await countAhead(context)) < 2000);
  });
});
