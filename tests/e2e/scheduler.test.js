import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';

import { Pancake, fleetForSuite, lead, until } from './support/index.js';
import { EVERY_SECOND, Ticker, defineTick, leaderOf } from './support/ticks.js';

const YEARLY = '0 0 1 1 *';

describe('the scheduler', { concurrency: true }, () => {
  const fleet = fleetForSuite({
    roles: ['ingress', 'worker', 'scheduler', 'scheduler'],
    settings: { HOOKFLEET_CATCH_UP_SECONDS: 600 },
  });
  before(() => defineTick(fleet));

  it('prints the next ticks of an expression, and exits with 2 for a bad one', async () => {
    const next = (...words) => fleet.cli(['cron', 'next', ...words], { DATABASE_URL: undefined, REDIS_URL: undefined });
    const { stdout } = await next('30 2 * * *', '--tz', 'America/New_York', '--after', '2026-03-08', '--count', '2');
    assert.equal(stdout, '2026-03-08T07:00:00Z\n2026-03-09T06:30:00Z\n');
    for (const [cause, ...words] of [
      [/minute/, '60 * * * *'], [/--tz/, '@daily', '--tz', 'Mars/Olympus'], [/--after/, '@daily', '--after', 'soon'],
      [/quotes/, '0', '0', '1', '1', '1'],
    ]) {
      const { code, stderr } = await next(...words);
      assert.equal(code, 2);
      assert.match(stderr, cause);
    }
  });

  it('runs a schedule with its args and queue, and shows its last and next runs', async () => {
    const ticker = await Ticker.create(fleet, { job: { args: { say: 'xin chào' }, queue: 'reports' } });
    await ticker.assertUnbroken();
    const shown = await until('the last run', async () => {
      const schedule = await ticker.api.get(ticker.path);
      return schedule.lastJobState === 'succeeded' && schedule;
    });
    assert.equal(shown.timeZone, 'Asia/Ho_Chi_Minh');
    assert.ok(Date.parse(shown.nextRunAt) > Date.parse(shown.lastRunAt));
    const { queue, args } = await ticker.api.get(`/jobs/${shown.lastJobId}`);
    assert.deepEqual([queue, args.say, Date.parse(args.scheduledAt)], ['reports', 'xin chào', Date.parse(shown.lastRunAt)]);
    const { isActive, name } = await fleet.operator.get('/fleet/scheduler');
    assert.deepEqual([isActive, Number(name.split(':')[1])], [true, (await leaderOf(fleet)).pid]);
  });

  it('owes nothing for the time that a schedule was off, or after its removal', async () => {
    const [ticker, clock] = [await Ticker.create(fleet), await Ticker.create(fleet)];
    await ticker.next();
    const off = await ticker.api.patch(ticker.path, { enabled: false });
    const offAt = Date.now() / 1000;
    assert.equal(off.nextRunAt, null);
    await clock.next();
    const onAt = Date.now() / 1000;
    await ticker.api.patch(ticker.path, { enabled: true });
    await ticker.next();
    await ticker.api.delete(ticker.path);
    const removedAt = Date.now() / 1000;
    await clock.next();
    assert.deepEqual((await ticker.seen()).filter((at) => (at > offAt && at < onAt) || at > removedAt), []);
    assert.equal((await ticker.api.call('GET', ticker.path)).status, 404);
  });

  /** A schedule for each minute that no scheduler has served for a day. */
  async function neglected(fields) {
    const ticker = await Ticker.create(fleet, { cron: '* * * * *', enabled: false, ...fields });
    const from = Date.now() / 1000;
    await fleet.sql(`UPDATE hookfleet.schedules SET enabled = true, active_since = now() - interval '1 day'
      WHERE id = '${ticker.id}'`);
    await until('the latest tick', async () => (await ticker.seen()).at(-1) > from - 60);
    return { seen: await ticker.seen(), from };
  }

  it('catches up every tick within the bound, and one for all before it', async () => {
    const { seen, from } = await neglected();
    assert.ok(seen[0] > from - 660 && seen[0] <= Date.now() / 1000 - 600, `${seen[0]} from ${from}`);
    assert.deepEqual(seen, seen.map((_, n) => seen[0] + 60 * n));
  });

  it('catches up only the latest tick if the schedule says so', async () => {
    const { seen, from } = await neglected({ catchUp: 'latest' });
    assert.ok(seen[0] > from - 60);
  });

  it('refuses a bad schedule, naming the field', async () => {
    const api = await fleet.tenant();
    const good = { name: 'n', cron: YEARLY, job: { type: 'noop' } };
    const { id } = await api.post('/schedules', good);
    for (const [field, bad] of [
      ['cron', { cron: '0 0 30 2 *' }],
      ['timeZone', { timeZone: 'Mars/Olympus' }],
      ['job.type', { job: { type: 'retention' } }],
      ['job.type', { job: { type: 'sql.missing' } }],
      ['job.args', { job: { type: 'noop', args: { text: 'x'.repeat(20_000) } } }],
      ['job.uniqueKey', { job: { type: 'noop', uniqueKey: 'k' } }],
    ]) {
      for (const { status, json } of [
        await api.call('POST', '/schedules', { ...good, ...bad }), await api.call('PATCH', `/schedules/${id}`, bad),
      ]) assert.deepEqual([status, json.error.message.split(' ')[0]], [400, field]);
    }
    assert.deepEqual((await api.get('/schedules')).map((each) => each.id), [id]);
  });

  it('passes over a row that was spoiled by hand', async () => {
    const [spoiled, sound] = [await Ticker.create(fleet), await Ticker.create(fleet)];
    await fleet.sql(`UPDATE hookfleet.schedules SET cron = 'often' WHERE id = '${spoiled.id}'`);
    await until('the complaint', () => fleet.logs('scheduler').includes(spoiled.id));
    await sound.assertUnbroken();
  });

  it("gives a built-in cron a timer for each live connection that it suits, in the tenant's zone", async () => {
    await fleet.sql(`INSERT INTO hookfleet.crons (name, description, cron, scope, integration, needs_secret, job_type)
      VALUES ('sample', '', '${EVERY_SECOND}', 'connection', 'pancake', 'apiKey', 'sql.tick')`);
    const api = await fleet.tenant({ timeZone: 'Asia/Kathmandu' });
    const connect = (workspaceId, secrets) => Pancake.connect(api, { branches: 0, config: { workspaceId }, secrets });
    const [keyed, paused] = [await connect('1', { apiKey: 'k' }), await connect('2'), await connect('3')];
    await api.patch(`/integrations/${paused.id}`, { status: 'PAUSED', secrets: { apiKey: 'k' } });
    const runs = () => fleet.rows(`SELECT DISTINCT args ->> 'connectionId' AS id, args ->> 'timeZone' AS zone
      FROM public.ticks WHERE tenant = '${api.slug}' ORDER BY 1`);

    assert.deepEqual((await api.get('/crons', { name: 'sample' })).map((cron) => cron.connectionId), [keyed.id]);
    await until('a run', async () => (await runs()).length);
    assert.deepEqual(await runs(), [{ id: keyed.id, zone: 'Asia/Kathmandu' }]);
    await api.patch(`/integrations/${paused.id}`, { status: 'CONNECTED' });
    await until('a run for the other', async () => (await runs()).length === 2);
  });

  it("lets a built-in cron's jobs not pile up while its queue is paused", async () => {
    await fleet.redis('HSET', 'hf:{held}:state', 'paused', 1);
    await fleet.sql(`INSERT INTO hookfleet.crons (name, description, cron, scope, job_type, queue)
      VALUES ('held', '', '${EVERY_SECOND}', 'fleet', 'noop', 'held')`);
    const [{ id }] = await fleet.operator.get('/fleet/crons', { name: 'held' });
    const ticks = new Set();
    await until('four ticks', async () => ticks.add(await fleet.redis('ZSCORE', 'hf:{held}:ticks', id)).size > 4, { everyMs: 200 });
    assert.equal((await fleet.operator.get('/queues/held')).waiting, 2);
  });

  /** Runs a built-in cron now, and returns that run. */
  async function runNow(api, path) {
    const { jobId } = await api.post(`${path}/run`);
    return until('the run', async () => {
      const { lastRun } = await api.get(path);
      return lastRun?.jobId === jobId && lastRun;
    });
  }

  // One test, as both run the same job type.
  it('runs a cron on request, and retention deletes only what is old', async () => {
    await fleet.sql(`UPDATE hookfleet.crons SET enabled = false WHERE name = 'retention'`);
    await until('any run to end', async () => (await fleet.redis('EXISTS', 'hf:{sync}:lanes')) === '0');
    const [api, other] = [await fleet.tenant(), await fleet.tenant()];
    const pancake = await Pancake.connect(api, { branches: 0, config: { ipAllowlist: ['192.0.2.1'] } });
    const [oldEvent, newEvent] = [await pancake.event(lead(1)), await pancake.event(lead(2))];
    await fleet.sql(`
      UPDATE hookfleet.events SET received_at = now() - interval '8 days' WHERE id = '${oldEvent.id}';
      UPDATE hookfleet.events SET received_at = now() - interval '6 days' WHERE id = '${newEvent.id}';
      INSERT INTO hookfleet.jobs (id, tenant_id, created_at, finished_at, state, max_attempts, type, queue, lane)
      SELECT hookfleet.first_id_at(now() - interval '40 days' + n * interval '1 s'), tenants.id, now(),
        now() - make_interval(days => days), CASE WHEN days IS NULL THEN 'queued' ELSE 'succeeded' END, 1, 'noop', 'default', days
      FROM hookfleet.tenants, generate_series(1, 4502) AS n,
        LATERAL (SELECT CASE WHEN n > 2 THEN 31 WHEN n = 2 THEN 29 END AS days) AS age
      WHERE slug = '${api.slug}';
      INSERT INTO hookfleet.job_attempts SELECT id, 0, 1, tenant_id, now(), now() FROM hookfleet.jobs WHERE lane IN ('29', '31')`);

    const [{ id }] = await fleet.operator.get('/fleet/crons', { name: 'retention' });
    const { state, result } = await runNow(fleet.operator, `/fleet/crons/${id}`);
    assert.deepEqual([state, result.jobs, result.rejectedEvents], ['succeeded', 4500, 1]);
    assert.deepEqual((await api.get('/jobs')).map((job) => job.lane), ['29', null]);
    assert.deepEqual((await api.get('/events')).map((event) => event.id), [newEvent.id]);
    assert.equal(await fleet.count('hookfleet.job_attempts WHERE job_id NOT IN (SELECT id FROM hookfleet.jobs)'), 0);
    assert.equal((await api.call('POST', `/crons/${id}/run`)).status, 404);

    await fleet.sql(`INSERT INTO hookfleet.crons (name, description, cron, scope, job_type)
      VALUES ('tidy', '', '${YEARLY}', 'tenant', 'retention')`);
    const [own] = await api.get('/crons', { name: 'tidy' });
    assert.match(own.nextRunAt, /-12-31T17:00:00Z$/);
    assert.equal((await runNow(await api.user('admin'), `/crons/${own.id}`)).result.jobs, 0);
    assert.equal((await other.get('/crons', { name: 'tidy' }))[0].lastRun, null);
    assert.equal((await other.call('POST', `/crons/${own.id}/run`)).status, 404);
  });
});
