import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Cluster } from '../support/cluster.js';
import { deadJob, defineFrail, mend } from '../support/dead.js';
import { fleetForTest, sleep, until } from '../support/index.js';
import { Ticker, defineTick, leaderOf } from '../support/ticks.js';

const roles = ['ingress', 'worker', 'scheduler', 'scheduler', 'scheduler'];

async function fleetThatTicks(t, options) {
  const fleet = await fleetForTest(t, { roles, ...options });
  await defineTick(fleet);
  const ticker = await Ticker.create(fleet);
  await ticker.next();
  return { fleet, ticker };
}

describe('each tick is enqueued once', { concurrency: true }, () => {
  it('while schedulers are killed, frozen and stopped', async (t) => {
    const { fleet, ticker } = await fleetThatTicks(t);
    // Nothing in this queue runs, so no job's row can hide a tick that was enqueued twice.
    await fleet.redis('HSET', 'hf:{held}:state', 'paused', 1);
    const held = await Ticker.create(fleet, { job: { queue: 'held' } });

    const killed = await leaderOf(fleet);
    await killed.kill();
    const frozen = await leaderOf(fleet, killed);
    frozen.freeze();
    const last = await leaderOf(fleet, frozen);
    await ticker.next();
    frozen.thaw();
    await frozen.until('it noticed', () => frozen.output.includes('lost the lock'));

    // As if every scheduler had died between telling Redis and telling Postgres.
    await frozen.stop();
    await last.stop();
    assert.equal(await fleet.redis('EXISTS', 'hf:scheduler'), '0');
    await fleet.sql('DELETE FROM hookfleet.ticks');
    await fleet.start('scheduler');
    await ticker.assertUnbroken();

    const jobs = await fleet.stores.redis.json('LRANGE', `hf:{held}:lane:${held.api.slug}`, 0, -1);
    const ticks = jobs.map((job) => Date.parse(JSON.parse(job).args.scheduledAt) / 1000);
    assert.ok(ticks.length > 3);
    assert.deepEqual(ticks, ticks.map((_, n) => ticks[0] + n));
  });

  it('through outages of Postgres and Redis, and a Redis that is full', async (t) => {
    const { fleet, ticker } = await fleetThatTicks(t);
    for (const store of [fleet.stores.postgres, fleet.stores.redis]) {
      await store.kill();
      await sleep(2500);
      await store.start();
      await ticker.next();
    }
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 1);
    await sleep(2000);
    await fleet.redis('CONFIG', 'SET', 'maxmemory', 0);
    await ticker.assertUnbroken();

    await fleet.stop('scheduler');
    await until('the queue to drain', async () => (await fleet.redis('XLEN', 'hf:{default}:stream')) === '0');
    await fleet.redis('FLUSHALL');
    await fleet.start('scheduler');
    await ticker.assertUnbroken();
  });

  it('on a Cluster, with queues on different nodes, where dead jobs replay too', async (t) => {
    const redis = Cluster.start();
    const { fleet } = await fleetThatTicks(t, { redis });
    const cluster = await redis;
    const queues = new Map();
    for (let n = 0; queues.size < 3; n++) queues.set(await cluster.ownerOf(`hf:{q${n}}:stream`), `q${n}`);

    const tickers = [];
    for (const queue of queues.values()) tickers.push(await Ticker.create(fleet, { job: { queue } }));
    await Promise.all(tickers.map((ticker) => ticker.next()));
    await (await leaderOf(fleet)).kill();
    await Promise.all(tickers.map((ticker) => ticker.assertUnbroken()));

    await defineFrail(fleet);
    const api = await fleet.tenant();
    for (const queue of queues.values()) await deadJob(api, { queue });
    await mend(fleet, api);
    assert.equal((await fleet.cli(['dlq', 'replay', '--all'])).stdout, 'Replayed 3 dead jobs.\n');
    await until('three successes', async () => (await api.get('/jobs', { state: 'succeeded' })).length === 3);
    assert.deepEqual(await api.get('/dlq'), []);
  });
});
