import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Cluster, WebhookLoad, fleetForTest, sleep, until } from '../support/index.js';
import { assertRunsJobs } from '../support/scheduled-jobs.js';

const STREAM = 'hf:{events}:stream';

async function doctor(fleet, check) {
  const { findings } = JSON.parse((await fleet.cli(['doctor', '--json'])).stdout);
  return findings.filter((finding) => finding.check === check);
}

test("the events queue's slot migrates under load", async (t) => {
  const redis = Cluster.start();
  const settings = { HOOKFLEET_TENANT_WINDOW: 10, HOOKFLEET_BATCH_SIZE: 5 };
  const fleet = await fleetForTest(t, { redis, settings, roles: ['ingress', 'worker', 'worker'] });
  const cluster = await redis;
  const load = await WebhookLoad.start(t, fleet);
  const elsewhere = async () => {
    const owner = await cluster.ownerOf(STREAM);
    return cluster.masters.find((master) => master !== owner);
  };
  const redirections = async (code) => {
    const stats = await Promise.all(cluster.masters.map((node) => node.call('INFO', 'errorstats')));
    return stats.join().includes(`errorstat_${code}:`);
  };

  await t.test('in one go', async () => {
    await (await cluster.beginMigration(STREAM, await elsewhere())).finish();
    await load.flow();
    assert.ok(await redirections('MOVED'));
  });

  for (const [name, goesFirst] of [
    ['the stream', (key, index) => key === STREAM || (key.includes(':payload:') && index % 2)],
    ['the lanes and payloads', (key) => /:(lane|payload):/.test(key)],
  ]) {
    await t.test(`with a pause longer than a lease, once ${name} moved`, async () => {
      await fleet.stop('worker');
      await load.more(80);
      const migration = await cluster.beginMigration(STREAM, await elsewhere());
      const keys = await migration.keys();
      assert.ok(keys.some((key) => key.includes(':lane:')) && keys.some((key) => key.includes(':payload:')));
      await migration.move(keys.filter(goesFirst));
      await Promise.all([fleet.start('worker'), fleet.start('worker')]);

      await Promise.all([load.more(), sleep(fleet.settings.HOOKFLEET_LEASE_MS * 1.5)]);
      assert.ok((await fleet.count('hookfleet.outbox')) > 0);
      assert.equal((await doctor(fleet, 'queues'))[0].status, 'problem');
      await migration.finish();
      await load.flow();
    });
  }

  await t.test('with a pause while workers hold jobs and wait on the stream', async () => {
    const migration = await cluster.beginMigration(STREAM, await elsewhere());
    await migration.move([STREAM]);
    await Promise.all([load.more(), sleep(fleet.settings.HOOKFLEET_LEASE_MS * 1.5)]);
    await migration.finish();
    await load.flow();
    assert.ok(await redirections('ASK'));
  });

  await t.test('and nothing is lost, doubled or left behind', async () => {
    await load.audit();
    const left = await Promise.all(cluster.masters.map((node) => node.json('KEYS', 'hf:{events}:payload:*')));
    assert.deepEqual(left.flat(), []);
    assert.doesNotMatch(fleet.logs('worker'), /edited by hand/);
  });

  await t.test('schedules and jobs run too', () => assertRunsJobs(fleet));

  await t.test('doctor looks at every master', async () => {
    const careless = cluster.masters[2];
    await careless.call('CONFIG', 'SET', 'maxmemory-policy', 'allkeys-lru');
    const findings = await doctor(fleet, 'redis-eviction');
    assert.deepEqual(findings.map(({ status }) => status).sort(), ['ok', 'ok', 'problem']);
    assert.ok(findings.find(({ status }) => status === 'problem').message.includes(`:${careless.port}:`));
  });
});

test('the one node in the URL dies, and its replica takes over the queue', async (t) => {
  const redis = Cluster.start({ requirepass: 'sample password', masterauth: 'sample password' });
  const fleet = await fleetForTest(t, { redis, roles: [], settings: { HOOKFLEET_WAIT_REPLICAS: 1 } });
  const cluster = await redis;
  const seed = await cluster.ownerOf(STREAM);
  const replica = await cluster.addReplica(seed);
  for (const role of ['ingress', 'worker']) await fleet.start(role, { REDIS_URL: seed.url });
  const load = await WebhookLoad.start(t, fleet);

  await seed.kill();
  await until('the takeover', async () => (await cluster.ownerOf(STREAM)) === replica, { seconds: 90, everyMs: 200 });
  await cluster.addReplica(replica);
  await load.flow();
  await load.audit();
});
