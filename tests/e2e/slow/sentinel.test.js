import assert from 'node:assert/strict';
import { test } from 'node:test';

import { SentinelGroup, WebhookLoad, fleetForTest, until } from '../support/index.js';
import { assertRunsJobs } from '../support/scheduled-jobs.js';

const settings = { HOOKFLEET_WAIT_REPLICAS: 1 };
const PASSWORD = 'p@ss:w/rd %#?';

async function pushesTo(node) {
  const [, calls] = /cmdstat_wait:calls=(\d+)/.exec(await node.call('INFO', 'commandstats')) ?? [];
  return Number(calls ?? 0);
}

test('a killed master loses nothing, with a password on it and a dead first Sentinel', async (t) => {
  const redis = SentinelGroup.start({ password: PASSWORD });
  const fleet = await fleetForTest(t, { redis, settings, roles: [] });
  const group = await redis;
  await group.sentinels[0].kill();
  for (const role of ['ingress', 'worker', 'worker']) await fleet.start(role);
  const load = await WebhookLoad.start(t, fleet);

  // With its replicas frozen, the master holds jobs that will die with it.
  const [master, ...replicas] = group.nodes;
  for (const replica of replicas) replica.freeze();
  await master.call('CLIENT', 'KILL', 'TYPE', 'replica');
  await load.more();
  await master.kill();
  for (const replica of replicas) replica.thaw();

  const successor = await group.successorOf(master);
  await load.flow();
  await load.audit();
  assert.ok((await pushesTo(successor)) > 0);
  await assertRunsJobs(fleet);
});

test('a frozen master that wakes as a stale one loses nothing', async (t) => {
  const redis = SentinelGroup.start();
  const fleet = await fleetForTest(t, { redis, settings, roles: ['ingress', 'worker', 'worker'] });
  const group = await redis;
  const load = await WebhookLoad.start(t, fleet);

  const [stale] = group.nodes;
  stale.freeze();
  const successor = await group.successorOf(stale);
  await successor.awaitReplicas(1);
  stale.thaw();
  assert.match(await stale.call('ROLE'), /^master/);
  await load.flow();
  await load.audit();
});

test('a Sentinel that still names the old master is not believed for ever', async (t) => {
  const redis = SentinelGroup.start({ replicas: 1, sentinels: 2 });
  const fleet = await fleetForTest(t, { redis });
  const { nodes, sentinels } = await redis;
  const load = await WebhookLoad.start(t, fleet);
  await load.audit();

  // Two Sentinels that cannot agree to fail over, and only the second is told of the new master.
  await sentinels[0].call('SENTINEL', 'SET', 'fleet', 'quorum', 9);
  await sentinels[1].call('SENTINEL', 'REMOVE', 'fleet');
  await nodes[0].kill();
  await nodes[1].call('REPLICAOF', 'NO', 'ONE');
  await sentinels[1].call('SENTINEL', 'MONITOR', 'fleet', '127.0.0.1', nodes[1].port, 9);
  load.resume();
  await load.flow();
  await load.audit();
});

test('with too few replicas, webhooks wait in the outbox', async (t) => {
  const redis = SentinelGroup.start({ replicas: 1, sentinels: 1 });
  const fleet = await fleetForTest(t, { redis, settings });
  const [master, replica] = (await redis).nodes;
  const load = await WebhookLoad.start(t, fleet);

  await replica.kill();
  await load.more(60);
  await load.pause();
  assert.ok((await fleet.count('hookfleet.outbox')) >= 50);
  assert.equal((await fleet.request('GET', '/readyz')).json.data.redis, false);

  // Once a relay has failed, the next ones do not push the same jobs over and over.
  const awaitTries = async (count) => {
    const goal = (await pushesTo(master)) + count;
    await until('more tries', async () => (await pushesTo(master)) >= goal, { everyMs: 200 });
  };
  const added = async () => /entries-added\n(\d+)/.exec(await master.call('XINFO', 'STREAM', 'hf:{events}:stream'))[1];
  await fleet.stop('ingress');
  await awaitTries(1);
  const before = await added();
  await awaitTries(2);
  assert.equal(await added(), before);

  await replica.start();
  await fleet.start('ingress');
  await load.audit();
});

test('Sentinels may have passwords, and may all be away for a while', async (t) => {
  const redis = SentinelGroup.start({ replicas: 0, sentinels: 1, password: PASSWORD, sentinelPassword: 'another' });
  const fleet = await fleetForTest(t, { redis, settings: { HOOKFLEET_SENTINEL_PASSWORD: 'another' } });
  const { url, sentinels } = await redis;

  const wrongPassword = await fleet.cli(['worker'], { HOOKFLEET_SENTINEL_PASSWORD: undefined });
  assert.equal(wrongPassword.code, 1);
  assert.match(wrongPassword.stderr, /^hookfleet: cannot use Sentinel .*WRONGPASS.*\n$/);
  const wrongName = await fleet.cli(['worker'], { REDIS_URL: url.replace(/fleet$/, 'other') });
  assert.equal(wrongName.code, 1);
  assert.match(wrongName.stderr, /^hookfleet: .* knows the master "other"\n$/);

  const load = await WebhookLoad.start(t, fleet);
  sentinels[0].freeze();
  await load.more(200);
  await load.audit();

  sentinels[0].thaw();
  await sentinels[0].call('ACL', 'SETUSER', 'default', `>${PASSWORD}`);
  const shared = await fleet.cli(['queues'], { HOOKFLEET_SENTINEL_PASSWORD: undefined });
  assert.equal(shared.code, 0, shared.stderr);
});
