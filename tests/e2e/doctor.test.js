import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';

import { DEAD, skewedClock } from './support/faults.js';
import { Pancake, fleetForSuite, freePort, lead, until } from './support/index.js';

describe('hookfleet doctor', () => {
  const fleet = fleetForSuite({ roles: ['ingress'] });
  let pancake;
  before(async () => {
    pancake = await Pancake.connect(await fleet.tenant());
    // The test server's command line turns fsync off, and overrides ALTER SYSTEM.
    await fleet.stores.postgres.restart({ fsync: 'on' });
  });

  /** Requires exactly these findings, as `{check: [status, pattern]}`, beside those that are ok. */
  async function assertFinds(expected, settings) {
    const { code, stdout } = await fleet.cli(['doctor', '--json'], settings);
    const { ok, findings } = JSON.parse(stdout);
    const found = findings.filter(({ status }) => status !== 'ok');
    assert.deepEqual(
      Object.fromEntries(found.map(({ check, status }) => [check, status])),
      Object.fromEntries(Object.entries(expected).map(([check, [status]]) => [check, status])),
      JSON.stringify(found),
    );
    for (const { check, message, remedy } of found) assert.match(`${message}: ${remedy}`, expected[check][1]);
    const healthy = found.every(({ status }) => status === 'warning');
    assert.deepEqual([ok, code], [healthy, healthy ? 0 : 1]);
  }

  it('finds nothing wrong with a sound fleet', async () => {
    await assertFinds({});
    assert.match((await fleet.cli(['doctor'])).stdout, /^ok +redis-eviction .*\n0 problems, 0 warnings\.\n$/ms);
  });

  for (const [name, wrong, right, expected] of [
    ['maxmemory-policy', 'allkeys-lru', 'noeviction', { 'redis-eviction': ['problem', /allkeys-lru.*noeviction/] }],
    ['appendfsync', 'everysec', 'always', { 'redis-persistence': ['warning', /everysec.*appendfsync always/] }],
    ['appendonly', 'no', 'yes', { 'redis-persistence': ['problem', /appendonly yes/] }],
    ['maxmemory', 1, 0, { 'redis-memory': ['problem', /Raise maxmemory/] }],
  ]) {
    it(`says how to mend Redis's ${name} of ${wrong}`, async (t) => {
      t.after(() => fleet.redis('CONFIG', 'SET', name, right));
      await fleet.redis('CONFIG', 'SET', name, wrong);
      await assertFinds(expected);
    });
  }

  it('says what it could not see when CONFIG is forbidden', async (t) => {
    t.after(() => fleet.redis('ACL', 'SETUSER', 'default', '+config'));
    await fleet.redis('ACL', 'SETUSER', 'default', '-config');
    await assertFinds({ 'redis-persistence': ['warning', /could not see appendfsync/] });
  });

  it('notices missing replicas, lazy commits and a wrong key', () =>
    assertFinds(
      {
        'redis-replicas': ['problem', /0 online/],
        'postgres-commit': ['problem', /synchronous_commit is off/],
        'encryption-key': ['problem', new RegExp(`connections ${pancake.id}.*rotate-key`)],
      },
      {
        HOOKFLEET_WAIT_REPLICAS: 1,
        DATABASE_URL: `${fleet.settings.DATABASE_URL}?options=-csynchronous_commit%3Doff`,
        INTEGRATION_ENCRYPTION_KEY: 'a-key-under-which-nothing-was-stored',
      },
    ));

  it('notices schedules that have no scheduler', async (t) => {
    const { id } = await pancake.api.post('/schedules', { name: 'n', cron: '@yearly', job: { type: 'noop' } });
    t.after(() => pancake.api.delete(`/schedules/${id}`));
    await assertFinds({ scheduler: ['problem', /schedules \(1\).*hookfleet scheduler/] });
  });

  it('notices a clock that is ten minutes off', () => {
    const skew = ['problem', /(599|600) s behind this host.*NTP/];
    return assertFinds({ 'postgres-clock': skew, 'redis-clock': skew }, skewedClock(600));
  });

  it('notices a database that was never migrated', async () => {
    await fleet.sql('CREATE DATABASE unmigrated');
    const DATABASE_URL = fleet.stores.postgres.urlFor('postgres', 'unmigrated');
    await assertFinds({ schema: ['problem', /version 0.*hookfleet migrate/] }, { DATABASE_URL });
  });

  it('notices a table that row security does not guard', async (t) => {
    t.after(() => fleet.sql('ALTER TABLE hookfleet.tickets ENABLE ROW LEVEL SECURITY'));
    await fleet.sql('ALTER TABLE hookfleet.tickets DISABLE ROW LEVEL SECURITY');
    await assertFinds({ 'row-security': ['problem', /rows in tickets/] });
  });

  it('checks one store while the other is away', async () => {
    const nobody = `127.0.0.1:${await freePort()}`;
    const noRedis = { REDIS_URL: `redis://${nobody}`, INTEGRATION_ENCRYPTION_KEY: undefined };
    await assertFinds({ redis: ['problem', /REDIS_URL/], 'encryption-key': ['warning', /not set/] }, noRedis);
    const noPostgres = { DATABASE_URL: `postgres://${nobody}/none`, HOOKFLEET_WAIT_REPLICAS: 1 };
    await assertFinds({ postgres: ['problem', /DATABASE_URL/], 'redis-replicas': ['problem', /0 online/] }, noPostgres);
  });

  it('notices a queue that has jobs and no live worker, and an outbox that nobody relays', async () => {
    const unattended = { workers: ['problem', /events has jobs \(1\) and no live worker.*hookfleet worker/] };
    await pancake.send(lead(1));
    await fleet.stores.redis.stop();
    await pancake.send(lead(2));
    await fleet.stores.redis.start();
    await fleet.sql("UPDATE hookfleet.outbox SET added_at = now() - interval '2 min'");
    await assertFinds({ ...unattended, outbox: ['problem', /1 waiting/] });

    const worker = await fleet.start('worker');
    await pancake.api.settled(2);
    await assertFinds({});

    // With no other worker to clear it away, a dead one's lease stays in Redis.
    await until('an empty stream', async () => (await fleet.redis('XLEN', 'hf:{events}:stream')) === '0');
    await worker.kill();
    await pancake.send(lead(3));
    await until('the lease to end', async () => (await fleet.cli(['doctor'])).code === 1, { everyMs: 300 });
    await assertFinds(unattended);

    await fleet.redis('XADD', DEAD, '*', 'job', '{}');
    await assertFinds({ ...unattended, 'dead-jobs': ['warning', /events has dead jobs \(1\)/] });
  });
});
