import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import {
  DEAD, Sender, consumerPids, countPending, fleetWithSender, gateAt, holdLocks, onAccount, skewedClock,
} from './support/faults.js';
import { sleep, until } from './support/index.js';
import { Relay } from './support/relay.js';

const NO_WORKER = { roles: ['ingress'] };
const MIB = 1 << 20;

const untilSession = (fleet, condition) =>
  until(`a session with ${condition}`, () =>
    fleet.count(`pg_stat_activity WHERE application_name = 'hookfleet' AND ${condition}`));

/** A worker that is held at a gate, in the middle of a batch of twenty leads. */
async function workerInMidBatch(t, settings) {
  const context = await fleetWithSender(t, { ...NO_WORKER, settings });
  const gate = await gateAt(context.fleet, 10);
  await context.sender.send(20);
  const worker = await context.fleet.start('worker');
  await gate.reached();
  return { ...context, gate, worker };
}

describe('a worker', { concurrency: 3 }, () => {
  it('that is killed has its jobs run elsewhere, and then its consumer removed', async (t) => {
    const { fleet, sender, gate, worker } = await workerInMidBatch(t, { HOOKFLEET_STATEMENT_TIMEOUT_MS: 600_000 });
    await worker.kill();
    assert.deepEqual([await consumerPids(fleet), await countPending(fleet)], [[worker.pid], 20]);
    const heir = await fleet.start('worker');
    await gate.reached(2); // which it cannot while the dead worker's statement keeps its locks
    await gate.open();
    await sender.assertNoHarm();
    assert.deepEqual(await consumerPids(fleet), [heir.pid]);
    assert.equal(await fleet.redis('ZCARD', 'hf:{events}:workers'), '1');
  });

  it('that freezes holding locks blocks nobody, and repeats nothing when it wakes', async (t) => {
    const { fleet, sender, gate, worker } = await workerInMidBatch(t);
    worker.freeze();
    await gate.open();
    const heir = await fleet.start('worker');
    await sender.send(20);
    await sender.assertNoHarm();

    worker.thaw();
    await heir.stop();
    await sender.send(20);
    await sender.assertNoHarm();
  });

  it('that freezes in the middle of sending a statement blocks nobody', async (t) => {
    const { fleet, postgres, sender } = await fleetWithSender(t, {
      ...NO_WORKER,
      settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 4000 },
    });
    const relay = await Relay.open(postgres);
    relay.silenceAfter({ sent: MIB });
    await sender.send(1, { padding: 'x'.repeat(2 * MIB) });
    const worker = await fleet.start('worker', { DATABASE_URL: relay.url });
    await until('the statement to stall', () => relay.silenced);
    worker.freeze();
    await untilSession(fleet, "state = 'active' AND wait_event = 'ClientRead' AND backend_xid IS NOT NULL");
    await fleet.start('worker');
    await sender.assertNoHarm();
    relay.cut();
  });

  it('that freezes in the middle of reading the outbox blocks nobody', async (t) => {
    const { fleet, postgres, redis, sender } = await fleetWithSender(t, NO_WORKER);
    const relay = await Relay.open(postgres);
    relay.silenceAfter({ received: MIB });
    await redis.stop();
    await sender.send(1, { padding: 'x'.repeat(8 * MIB) }); // as hex, more than the sockets buffer
    await redis.start();
    const worker = await fleet.start('worker', { DATABASE_URL: relay.url });
    await until('the rows to stall', () => relay.silenced);
    worker.freeze();
    await untilSession(fleet, "wait_event = 'ClientWrite'");
    await fleet.start('worker');
    await sender.assertNoHarm({ seconds: 30 });
    relay.cut();
  });

  it('that dies between its commit and telling Redis repeats nothing', async (t) => {
    const { fleet, redis, sender, gate, worker } = await workerInMidBatch(t);
    await redis.kill();
    await gate.open();
    await sender.awaitEvents(20);
    await worker.kill();
    await redis.start();
    assert.equal(await countPending(fleet), 20);
    await fleet.start('worker');
    await sender.assertNoHarm();
  });

  it('that is alive keeps a slow job for many leases', async (t) => {
    const { fleet, sender, gate } = await workerInMidBatch(t, { HOOKFLEET_STATEMENT_TIMEOUT_MS: 60_000 });
    await fleet.start('worker');
    await sleep(4 * fleet.settings.HOOKFLEET_LEASE_MS);
    await gate.open();
    await sender.assertNoHarm();
    assert.equal(await gate.arrivals(), 1);
    assert.doesNotMatch(fleet.logs('worker'), /reclaimed/);
  });

  it('that gets SIGTERM in mid-batch finishes it first', async (t) => {
    const { fleet, sender, gate, worker } = await workerInMidBatch(t);
    worker.signal('SIGTERM');
    await gate.open();
    assert.equal((await worker.ended()).code, 0);
    await sender.assertNoHarm();
    assert.deepEqual(await consumerPids(fleet), []);
  });

  it('that gets SIGTERM under load exits with 0 and leaves nothing pending', async (t) => {
    const { fleet, sender } = await fleetWithSender(t, { ...NO_WORKER, settings: { HOOKFLEET_BATCH_SIZE: 5 } });
    await sender.during(async () => {
      for (let round = 0; round < 3; round++) {
        await sender.send(100);
        const done = await sender.countEvents();
        const worker = await fleet.start('worker');
        await sender.awaitEvents(done + 1, { everyMs: 0 });
        assert.equal((await worker.stop()).code, 0);
        assert.deepEqual([await consumerPids(fleet), await countPending(fleet)], [[], 0]);
      }
    });
    await fleet.start('worker');
    await sender.assertNoHarm();
  });
});

describe('a job', { concurrency: 3 }, () => {
  const misdeeds = {
    'raises an error': ["RAISE 'refused by a trigger'", /refused by a trigger/],
    hangs: ['PERFORM pg_sleep(600)', /statement timeout/],
    'ends its connection': ['PERFORM pg_terminate_backend(pg_backend_pid()), pg_sleep(1)', /terminating connection/],
  };
  for (const [name, [statement, cause]] of Object.entries(misdeeds)) {
    it(`that ${name} dies alone`, async (t) => {
      const { fleet, sender } = await fleetWithSender(t, NO_WORKER);
      await onAccount(fleet, 5, statement);
      await sender.send(12);
      await fleet.start('worker', { HOOKFLEET_STATEMENT_TIMEOUT_MS: 1000 });
      await sender.assertNoHarm({ dead: [5] });
      assert.match(await fleet.redis('XRANGE', DEAD, '-', '+'), cause);
    });
  }

  it('that kills every worker that runs it dies alone', async (t) => {
    const { fleet, sender, gate } = await workerInMidBatch(t, { HOOKFLEET_LEASE_MS: 1000 });
    for (let deaths = 1; deaths <= 4; deaths++) {
      await gate.reached(deaths);
      await fleet.stop('worker', 'SIGKILL');
      await fleet.start('worker');
    }
    await sender.assertNoHarm({ dead: [10] });
    assert.match(await fleet.redis('XRANGE', DEAD, '-', '+'), /its worker died 4 times/);
    assert.equal(await gate.arrivals(), 4);
  });

  it("that waits for a long-held lock is only snoozed, and other tenants' jobs pass it", async (t) => {
    const { fleet, sender } = await fleetWithSender(t, {
      settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 1200, HOOKFLEET_LOG_LEVEL: 'debug' },
    });
    const other = await Sender.connect(fleet);
    const branch = sender.pancake.branches[0].id;
    const release = await holdLocks(fleet, `SELECT FROM hookfleet.branches WHERE id = '${branch}' FOR UPDATE`);
    await sender.send();
    await other.send(10);
    await other.awaitEvents(10);
    await until('more snoozes than attempts', () => fleet.logs('worker').match(/job snoozed/g)?.length > 5);
    assert.equal(await sender.countEvents(), 0);
    await release();
    await sender.assertNoHarm();
  });
});

describe('a clock', { concurrency: 2 }, () => {
  for (const skew of [600, -600]) {
    it(`that is off by ${skew} s on a worker, and the other way on an ingress, does no harm`, async (t) => {
      const { fleet, sender } = await fleetWithSender(t, NO_WORKER);
      const { stdout } = await fleet.cli(['cron', 'next', '* * * * * *', '--tz', 'UTC', '--count', '1'], skewedClock(skew));
      assert.ok(Math.abs((Date.parse(stdout.trim()) - Date.now()) / 1000 - skew) < 60, 'libfaketime works');

      await fleet.stop('ingress');
      await fleet.start('ingress', skewedClock(-skew));
      await onAccount(fleet, 25, "RAISE 'refused by a trigger'");
      const gate = await gateAt(fleet, 0);
      await sender.send(20);
      const skewed = await fleet.start('worker', skewedClock(skew));
      await gate.reached();

      // Neither worker takes the other for dead, and each runs the other's retries on time.
      const punctual = await fleet.start('worker');
      await until('both to be at work', async () => (await fleet.redis('ZCARD', 'hf:{events}:workers')) === '2');
      await sleep(fleet.settings.HOOKFLEET_LEASE_MS);
      await gate.open();
      await sender.send(10);
      await sender.assertNoHarm({ dead: [25] });
      assert.doesNotMatch(skewed.output + punctual.output, /reclaimed/);
      const recent = (column) => `${column} BETWEEN now() - interval '3 min' AND now() + interval '1 s'`;
      assert.equal(await sender.countEvents(`${recent('received_at')} AND ${recent('processed_at')}`), 30);
    });
  }
});
