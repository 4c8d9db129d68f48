import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import {
  STREAM, Sender, countPending, diskOf, fleetWithSender, gateAt, onAccount, untilDrained, untilReadiness,
} from './support/faults.js';
import { lead, sleep, until } from './support/index.js';
import { Relay } from './support/relay.js';

const untilInOutbox = (fleet) => until('rows in the outbox', () => fleet.count('hookfleet.outbox'));

function assertToldToRetry({ status, headers }) {
  assert.equal(status, 503);
  assert.match(headers['retry-after'], /^[1-9]\d*$/);
}

describe('when Redis', { concurrency: 3 }, () => {
  const outages = {
    'is killed': [(redis) => redis.kill(), (redis) => redis.start()],
    'hangs silently': [(redis) => redis.freeze(), (redis) => redis.thaw()],
    'is full': [
      (redis) => redis.call('CONFIG', 'SET', 'maxmemory', 1),
      (redis) => redis.call('CONFIG', 'SET', 'maxmemory', 0),
    ],
  };
  for (const [name, [begin, end]] of Object.entries(outages)) {
    it(`${name}, webhooks wait in the outbox and workers fetch again afterwards`, async (t) => {
      const { fleet, redis, sender } = await fleetWithSender(t);
      const statuses = await sender.during(async () => {
        await begin(redis);
        await untilInOutbox(fleet);
        await untilReadiness(fleet, 200, { redis: false, postgres: true });
        await sender.send(1, { padding: 'x'.repeat(200_000) });
        await end(redis);
        await untilReadiness(fleet, 200, { redis: true, postgres: true });
      });
      assert.deepEqual(statuses, [200]);
      await sender.assertNoHarm();
    });
  }

  it('is full, a backlog still drains, and retries and deaths are still written', async (t) => {
    const { fleet, sender } = await fleetWithSender(t, {
      roles: ['ingress'],
      settings: { HOOKFLEET_TENANT_WINDOW: 10 },
    });
    await onAccount(fleet, 7, "RAISE 'refused by a trigger'");
    await sender.send(40);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 1);
    await fleet.start('worker');
    await sender.awaitEvents(40);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 0);
    await sender.assertNoHarm({ dead: [7] });
    assert.equal(await sender.countEvents("status = 'dead_letter' AND attempts = 4"), 1);
  });

  it('is full and evicts keys that expire, the queue keeps all of its own', async (t) => {
    const { fleet, sender } = await fleetWithSender(t, { redis: { 'maxmemory-policy': 'volatile-lru' } });
    const gate = await gateAt(fleet, 0);
    await sender.send(20, { padding: 'x'.repeat(20_000) });
    await gate.reached();
    const keys = (await fleet.redis('KEYS', 'hf:{events}:*')).split('\n');
    assert.ok(keys.includes(STREAM) && keys.some((key) => key.includes(':payload:')));
    await fleet.redis('SET', 'bait', 1, 'EX', 3600);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 1);
    await sender.send(20);
    await until('an eviction', async () => (await fleet.redis('EXISTS', 'bait')) === '0');
    assert.equal(Number(await fleet.redis('EXISTS', ...keys)), keys.length);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 0);
    await gate.open();
    await sender.assertNoHarm();
  });

  const erasures = {
    'is flushed': (redis) => redis.call('FLUSHALL'),
    'evicts every key': async (redis) => {
      await redis.call('CONFIG', 'SET', 'maxmemory-policy', 'allkeys-random', 'maxmemory', 1);
      await until('evictions', async () => /evicted_keys:[1-9]/.test(await redis.call('INFO', 'stats')));
      await redis.call('CONFIG', 'SET', 'maxmemory', 0);
    },
    'loses the consumer group': (redis) => redis.call('XGROUP', 'DESTROY', STREAM, 'workers'),
    'has its pending entries trimmed': (redis) => redis.call('XTRIM', STREAM, 'MAXLEN', 0),
  };
  for (const [name, erase] of Object.entries(erasures)) {
    it(`${name}, running jobs finish and the tenant's window opens again`, async (t) => {
      const { fleet, redis, sender } = await fleetWithSender(t, {
        roles: ['ingress'],
        settings: { HOOKFLEET_TENANT_WINDOW: 5 },
      });
      const gate = await gateAt(fleet, 0);
      await sender.send(5);
      await fleet.start('worker');
      await gate.reached();
      await erase(redis);
      await gate.open();
      await sender.send(20);
      await sender.assertNoHarm();
      assert.equal(await countPending(fleet), 0);
    });
  }

  it('forgets its scripts and drops its clients, nobody notices', async (t) => {
    const { fleet, sender } = await fleetWithSender(t);
    const statuses = await sender.during(async () => {
      for (let round = 0; round < 3; round++) {
        await fleet.redis('SCRIPT', 'FLUSH');
        await sender.more();
        await fleet.redis('CLIENT', 'KILL', 'TYPE', 'normal');
        await sender.more();
      }
    });
    assert.deepEqual(statuses, [200]);
    await sender.assertNoHarm();
  });

  it('serves a blocked read on a connection that died silently, the job is not stranded', async (t) => {
    const { fleet, redis, sender } = await fleetWithSender(t, { roles: ['ingress'] });
    const relay = await Relay.open(redis);
    await fleet.start('worker', { REDIS_URL: relay.url });
    await sender.send();
    await sender.assertNoHarm();
    relay.silence();
    await sender.send(10);
    await sender.assertNoHarm();
  });

  it("is slower than the relay's transaction may idle, a row is still relayed once", async (t) => {
    const { fleet, redis } = await fleetWithSender(t, { roles: ['ingress'] });
    await fleet.start(['worker', '--queues', 'sync'], { HOOKFLEET_STORE_TIMEOUT_MS: 60_000 });
    await until('the worker', async () => (await fleet.operator.get('/workers')).length);
    await fleet.stop('ingress');
    await redis.call('CLIENT', 'PAUSE', 60_000, 'WRITE');
    await fleet.sql(`INSERT INTO hookfleet.outbox (tenant, queue, job) VALUES ('a', 'events', '{"type":"noop","tenant":"a"}')`);
    await until('Postgres to end the transaction', () => fleet.count('pg_stat_database WHERE sessions_fatal > 0'));
    await redis.call('CLIENT', 'UNPAUSE');
    await until('an empty outbox', async () => (await fleet.count('hookfleet.outbox')) === 0);
    assert.equal(await redis.call('XLEN', 'hf:{events}:stream'), '1');
  });

  it("refuses one tenant's rows from the outbox, the others' still go", async (t) => {
    const { fleet, redis, sender } = await fleetWithSender(t, { roles: ['ingress'] });
    const first = await Sender.connect(fleet, { slug: 'a-first' });
    await redis.stop();
    await Promise.all([first.send(3), sender.send(3)]);
    await redis.start();
    await redis.call('SET', 'hf:{events}:lane:a-first', 'not a list');
    await fleet.start('worker');
    await sender.awaitEvents(3);
    await redis.call('DEL', 'hf:{events}:lane:a-first');
    await first.assertNoHarm();
  });
});

describe('when Postgres', { concurrency: 3 }, () => {
  const outages = {
    'is killed': [(postgres) => postgres.kill(), (postgres) => postgres.start()],
    'is shut down': [(postgres) => postgres.stop(), (postgres) => postgres.start()],
    'hangs silently': [(postgres) => postgres.freeze(), (postgres) => postgres.thaw()],
  };
  for (const [name, [begin, end]] of Object.entries(outages)) {
    it(`${name}, known connections are accepted and no attempt is used`, async (t) => {
      const { fleet, postgres, sender } = await fleetWithSender(t);
      const stranger = () => fleet.request('POST', '/api/pancake/record/unknown-token', { body: lead(0) });
      const statuses = await sender.during(async () => {
        await begin(postgres);
        await untilReadiness(fleet, 200, { redis: true, postgres: false });
        assertToldToRetry(await stranger());
        await sleep(1000); // many times what four attempts take
        await end(postgres);
        await untilReadiness(fleet, 200, { redis: true, postgres: true });
      });
      assert.deepEqual(statuses, [200]);
      assert.equal((await stranger()).status, 200);
      await sender.assertNoHarm();
    });
  }

  it('is full, jobs are snoozed', async (t) => {
    const { fleet, sender } = await fleetWithSender(t, { settings: { HOOKFLEET_LOG_LEVEL: 'debug' } });
    const fill = await diskOf(fleet);
    await fill(true);
    await sender.send(5);
    await until('many snoozes', () => fleet.logs('worker').match(/job snoozed.*No space/g)?.length > 40);
    await fill(false);
    await sender.assertNoHarm();
  });

  it('loses the schema and is migrated again, the running roles carry on', async (t) => {
    const { fleet, sender } = await fleetWithSender(t);
    await sender.send(5);
    await sender.assertNoHarm();
    await fleet.sql('DROP SCHEMA hookfleet CASCADE');
    await untilReadiness(fleet, 200, { postgres: false });
    await sender.send();
    await until('the advice', () => fleet.logs('worker').includes('hookfleet migrate'));
    assert.equal((await fleet.cli(['migrate'])).code, 0);

    // What was accepted for a connection that went with the schema is kept, and says so.
    await untilDrained(fleet);
    assert.equal(await sender.countEvents("error_message = 'the connection no longer exists'"), 1);
    await fleet.redis('DEL', 'hf:{events}:dead');
    const newcomer = await Sender.connect(fleet);
    await newcomer.send(5);
    await newcomer.assertNoHarm();
  });

  it('is out of reach of one worker, the others get its jobs', async (t) => {
    const { fleet, postgres, sender } = await fleetWithSender(t, { roles: ['ingress'] });
    const relay = await Relay.open(postgres);
    await fleet.start('worker', { DATABASE_URL: relay.url });
    await sender.send();
    await sender.assertNoHarm();
    relay.cut();
    await sender.send(10);
    await until('jobs to be taken', () => countPending(fleet));
    const other = await fleet.start('worker');
    await sender.assertNoHarm({ seconds: 30 });

    await other.stop();
    relay.mend();
    await sender.send(10);
    await sender.assertNoHarm();
  });

  it('cannot store a NUL that one lead holds, its batch is not held up', async (t) => {
    const { fleet, sender } = await fleetWithSender(t, { roles: ['ingress'] });
    await sender.send(5);
    await sender.send(1, { name: 'Sample\0lead', note: '\0', pancake_tags_obj: [{ text: '\0' }] });
    await sender.send(5);
    await fleet.start('worker');
    await sender.assertNoHarm();
  });
});

describe('when both stores', { concurrency: 3 }, () => {
  it('are away, webhooks get 503 until either is back', async (t) => {
    const { fleet, postgres, redis, sender } = await fleetWithSender(t);
    await sender.send(5);
    for (const [back, away] of [[redis, postgres], [postgres, redis]]) {
      await Promise.all([redis.kill(), postgres.kill()]);
      assertToldToRetry(await sender.offer());
      await untilReadiness(fleet, 503, { redis: false, postgres: false });
      assert.equal((await fleet.request('GET', '/healthz')).status, 200);
      await back.start();
      await sender.send(5);
      await untilReadiness(fleet, 200, { redis: back === redis, postgres: back === postgres });
      await away.start();
    }
    await sender.assertNoHarm();
  });

  it('are full, /readyz says so, and recovers without a webhook to show it', async (t) => {
    const { fleet, sender } = await fleetWithSender(t);
    const fill = await diskOf(fleet);
    await fill(true);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 1);
    assertToldToRetry(await sender.offer());
    await untilReadiness(fleet, 503, { redis: false, postgres: false });
    await fill(false);
    await untilReadiness(fleet, 200, { redis: false, postgres: true });
    assert.equal(await fleet.count('hookfleet.outbox'), 0);
  });

  it('are away as the roles start, the roles wait for them', async (t) => {
    const { fleet, postgres, redis, sender } = await fleetWithSender(t, { roles: ['ingress'] });
    await Promise.all([fleet.stop('ingress'), redis.stop(), postgres.stop()]);
    fleet.spawn(['ingress']);
    await fleet.start('worker');
    await untilReadiness(fleet, 503, {});
    await redis.start();
    await untilReadiness(fleet, 503, { redis: true, postgres: false });
    assertToldToRetry(await sender.offer()); // it has never read the connections
    await postgres.start();
    await untilReadiness(fleet, 200, { redis: true, postgres: true });
    await sender.send(5);
    await sender.assertNoHarm();
  });

  it('hang, SIGTERM still ends every role with 0', async (t) => {
    const { fleet, postgres, redis, sender } = await fleetWithSender(t, {
      settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 2000, HOOKFLEET_STORE_TIMEOUT_MS: 1000 },
    });
    await sender.send(20);
    postgres.freeze();
    redis.freeze();
    assertToldToRetry(await sender.offer());
    const endings = await Promise.all([fleet.stop('ingress'), fleet.stop('worker')]);
    assert.deepEqual(endings.flat().map(({ code }) => code), [0, 0]);
    postgres.thaw();
    redis.thaw();
    await fleet.start('worker');
    await sender.assertNoHarm();
  });
});
