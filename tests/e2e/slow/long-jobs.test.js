// Jobs that take long, and the faults that meet them half-way.
import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Cluster, Pancake, Receiver, fleetForTest, lead, range, until } from '../support/index.js';
import { Relay } from '../support/relay.js';

const FUNCTIONS = `
  CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
  CREATE TABLE public.seen (place serial, args jsonb);
  CREATE SEQUENCE public.calls;
  CREATE FUNCTION hookfleet_jobs.note(tenant text, args jsonb) RETURNS void LANGUAGE sql
    AS 'INSERT INTO public.seen (args) VALUES ($2)';
  CREATE FUNCTION hookfleet_jobs.sleep(tenant text, args jsonb) RETURNS void LANGUAGE sql AS 'SELECT pg_sleep(600)';
  CREATE FUNCTION hookfleet_jobs.sleep_once(tenant text, args jsonb) RETURNS void LANGUAGE sql
    AS $$ SELECT pg_sleep(CASE nextval('public.calls') WHEN 1 THEN 600 ELSE 0 END) $$`;
const SLEEPING = "pg_stat_activity WHERE wait_event = 'PgSleep'";

async function open(t, options) {
  const fleet = await fleetForTest(t, { roles: ['ingress'], ...options });
  await fleet.sql(FUNCTIONS);
  const api = await fleet.tenant();
  const stateOf = async ({ id }) => (await api.get(`/jobs/${id}`)).state;
  return {
    fleet, api, stateOf,
    asleep: (count = 1) => until(`${count} sleeping`, async () => (await fleet.count(SLEEPING)) === count),
    succeeds: (job, options) => until('the job to succeed', async () => (await stateOf(job)) === 'succeeded', options),
  };
}

describe('a long function', { concurrency: 2 }, () => {
  it('on each of many queues leaves a worker one connection for webhooks, and the rest to another', async (t) => {
    const { fleet, api, asleep } = await open(t);
    const worker = await fleet.start('worker');
    await api.post('/jobs/batch', { jobs: range(6).map((n) => ({ type: 'sql.sleep', queue: `slow-${n}` })) });
    await asleep(3);
    assert.equal((await (await Pancake.connect(api)).event(lead(1))).status, 'processed');
    assert.equal(await fleet.count(SLEEPING), 3);
    const helper = await fleet.start('worker');
    await asleep(6);
    await Promise.all([worker.kill(), helper.kill()]);
  });

  it('is left to run although Postgres hides its state from the role that the worker switches to', async (t) => {
    const { fleet, api, succeeds } = await open(t, { settings: { HOOKFLEET_STORE_TIMEOUT_MS: 1000 } });
    await fleet.sql(`CREATE ROLE owner; CREATE ROLE login LOGIN PASSWORD 'sample' IN ROLE owner; ALTER ROLE login SET role = owner;
      ALTER ROLE owner BYPASSRLS; GRANT pg_read_all_data, pg_write_all_data TO owner; GRANT EXECUTE ON ALL FUNCTIONS IN SCHEMA hookfleet TO owner;
      CREATE FUNCTION hookfleet_jobs.nap(tenant text, args jsonb) RETURNS bigint LANGUAGE sql AS $$ SELECT nextval('public.calls') FROM pg_sleep(4) $$`);
    await fleet.start('worker', { DATABASE_URL: String(Object.assign(new URL(fleet.settings.DATABASE_URL), { username: 'login', password: 'sample' })) });
    await succeeds(await api.post('/jobs', { type: 'sql.nap', maxAttempts: 1 }));
  });

  it("of a killed worker holds up none of that worker's other queues", async (t) => {
    const { fleet, api, asleep } = await open(t);
    await api.post('/jobs/batch', { jobs: range(2).map((n) => ({ type: 'sql.sleep', queue: `slow-${n}` })) });
    for (const round of range(2)) {
      const worker = await fleet.start('worker');
      await asleep(2).catch(() => assert.fail(`not both ran in round ${round}`));
      await worker.kill();
      await asleep(0);
    }
  });

  it('whose connection goes silent runs again, with no attempt used', async (t) => {
    const { fleet, api, asleep, succeeds } = await open(t, { settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 2000 } });
    const relay = await Relay.open(fleet.stores.postgres);
    await fleet.start('worker', { DATABASE_URL: relay.url });
    const job = await api.post('/jobs', { type: 'sql.sleep_once', maxAttempts: 1, timeoutSeconds: 3600 });
    await asleep();
    relay.silence();
    await fleet.sql(`SELECT pg_terminate_backend(pid) FROM ${SLEEPING}`);
    await succeeds(job, { seconds: 60 });
  });

  it('is not ended by the worker that froze with it and has woken', async (t) => {
    const { fleet, api, asleep } = await open(t);
    const sleeperOf = () => fleet.sql(`SELECT pid FROM ${SLEEPING}`);
    await api.post('/jobs', { type: 'sql.sleep' });
    const first = await fleet.start('worker');
    await asleep();
    await first.kill();
    await asleep(0);
    const second = await fleet.start('worker');
    await asleep();
    const frozen = await sleeperOf();
    second.freeze();
    const heir = await fleet.start('worker');
    const running = await until("the heir's call", async () => /^\d+$/.exec(await sleeperOf())?.find((pid) => pid !== frozen));
    second.thaw();
    await until('it to give way', () => second.output.includes('lock timeout'));
    assert.equal(await sleeperOf(), running);
    await Promise.all([second.kill(), heir.kill()]);
  });

  it('of a frozen worker does not keep the quick jobs of its batch waiting', async (t) => {
    const { fleet, api, asleep, succeeds } = await open(t, { settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 600_000 } });
    const jobs = await api.post('/jobs/batch', { jobs: [{ type: 'sql.note' }, { type: 'sql.note' }, { type: 'sql.sleep_once' }] });
    const frozen = await fleet.start('worker');
    await asleep();
    frozen.freeze();
    await fleet.start('worker');
    for (const job of jobs) await succeeds(job);
    assert.equal(await fleet.count('seen'), 2);
    await frozen.kill();
  });
});

describe('a job', { concurrency: 2 }, () => {
  it('that has begun elsewhere is not failed by the worker that wakes with it', async (t) => {
    const { fleet, api, stateOf, succeeds } = await open(t, { settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
    const responses = [];
    const receiver = await Receiver.forTest(t, (request, response) => void responses.push(response));
    const { id: endpointId } = await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
    const job = await api.post('/jobs', { type: 'http', args: { endpointId }, maxAttempts: 1, timeoutSeconds: 600 });
    const sleeper = await fleet.start('worker');
    await receiver.received(1);
    sleeper.freeze();
    await fleet.start('worker');
    await receiver.received(2);
    responses[0].writeHead(500).end();
    sleeper.thaw();
    await until('its verdict', () => sleeper.output.includes('HTTP 500'));
    assert.equal(await stateOf(job), 'queued');
    responses[1].writeHead(200).end();
    await succeeds(job);
  });

  it('in an ordered lane does not overtake one that fell due while no worker ran', async (t) => {
    const { fleet, api, succeeds } = await open(t);
    const line = { type: 'sql.note', lane: 'line', ordered: true }, due = Date.now() + 1000;
    await api.post('/jobs', { ...line, args: { n: 1 }, runAt: new Date(due).toISOString() });
    await until('its time', () => Date.now() > due + 10);
    const second = await api.post('/jobs', { ...line, args: { n: 2 } });
    await fleet.start('worker');
    await succeeds(second);
    assert.equal(await fleet.sql("SELECT string_agg(args ->> 'n', ' ' ORDER BY place) FROM seen"), '1 2');
  });

  it('passes those in the outbox whose queue stands still on a Cluster', async (t) => {
    const redis = Cluster.start();
    const { fleet, api, succeeds } = await open(t, { redis, roles: ['ingress', 'worker'] });
    const cluster = await redis, stream = 'hf:{bulk}:stream';
    await succeeds(await api.post('/jobs', { type: 'sql.note', queue: 'bulk' }));
    const owner = await cluster.ownerOf(stream);
    const migration = await cluster.beginMigration(stream, cluster.masters.find((master) => master !== owner));
    await migration.move([stream]);

    const [stuck, other] = await api.post('/jobs/batch', { jobs: [{ type: 'sql.note', queue: 'bulk' }, { type: 'sql.note' }] });
    await succeeds(other);
    const neighbour = await fleet.tenant();
    await fleet.sql(`INSERT INTO hookfleet.outbox (tenant, queue, job) VALUES ('${neighbour.slug}', 'default',
      json_build_object('id', hookfleet.new_id(), 'type', 'sql.note', 'tenant', '${neighbour.slug}'))`);
    await until("the neighbour's job", async () => (await fleet.count('seen')) === 3);
    await until('one row in the outbox', async () => (await fleet.sql("SELECT string_agg(queue, ' ') FROM hookfleet.outbox")) === 'bulk');
    await migration.finish();
    await succeeds(stuck);
  });
});
