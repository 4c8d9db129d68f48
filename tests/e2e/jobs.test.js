import assert from 'node:assert/strict';
import { before, describe, it } from 'node:test';

import { Receiver, fleetForSuite, range, sleep, until } from './support/index.js';

const FUNCTIONS = `
  CREATE SCHEMA hookfleet_jobs;
  CREATE TABLE public.seen (n serial, tenant text, args jsonb, began timestamptz, ended timestamptz);
  CREATE SEQUENCE public.tries;
  CREATE FUNCTION hookfleet_jobs.note(tenant text, args jsonb) RETURNS jsonb LANGUAGE plpgsql AS $$
  DECLARE began timestamptz := clock_timestamp();
  BEGIN
    PERFORM pg_sleep(coalesce((args ->> 'sleep')::float, 0));
    INSERT INTO public.seen (tenant, args, began, ended) VALUES (tenant, args, began, clock_timestamp());
    IF args ? 'fail' THEN RAISE 'it failed on purpose'; END IF;
    IF args ? 'stumble' THEN IF nextval('public.tries') <= 2 THEN RAISE 'not yet'; END IF; END IF;
    RETURN jsonb_build_object('echo', args);
  END $$;
  CREATE FUNCTION hookfleet_jobs.untidy(tenant text, args jsonb) RETURNS text LANGUAGE plpgsql AS $$
  DECLARE found text := concat_ws(' ', current_user = session_user, current_setting('search_path') LIKE '%public',
    current_setting('lock_timeout'), nullif(current_setting('app.who', true), ''));
  BEGIN
    CREATE TEMP TABLE work (n int);
    PERFORM set_config('app.who', tenant, true);
    SET search_path = nowhere;
    SET lock_timeout = 0;
    SET ROLE pg_monitor;
    RETURN found;
  END $$;
  CREATE FUNCTION hookfleet_jobs.stable(tenant text, args jsonb) RETURNS jsonb LANGUAGE plpgsql STABLE
    AS 'BEGIN RETURN hookfleet_jobs.note(tenant, args); END';
  CREATE FUNCTION hookfleet_jobs.deferring(tenant text, args jsonb) RETURNS void LANGUAGE plpgsql AS $$
  BEGIN
    CREATE TEMP TABLE tree (id int PRIMARY KEY, parent int REFERENCES tree INITIALLY DEFERRED) ON COMMIT DROP;
    INSERT INTO tree VALUES (1, 1);
  END $$`;

describe("users' jobs", { concurrency: 4 }, () => {
  const fleet = fleetForSuite({ roles: ['ingress', 'worker', 'worker'], settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
  before(() => fleet.sql(FUNCTIONS));

  const ended = (api, id) =>
    until('the job to end', async () => {
      const job = await api.get(`/jobs/${id}`);
      return job.state !== 'queued' && job;
    });
  const run = async (api, job) => ended(api, (await api.post('/jobs', { type: 'sql.note', ...job })).id);
  const seen = (api, count = 0) =>
    until(`${count} calls`, async () => {
      const rows = await fleet.rows(`SELECT args, extract(epoch FROM began) AS began,
        extract(epoch FROM ended) AS ended FROM public.seen WHERE tenant = '${api.slug}' ORDER BY n`);
      return rows.length >= count && rows;
    });
  const postMany = (api, count, fields) =>
    api.post('/jobs/batch', { jobs: range(count).map((n) => ({ type: 'sql.note', args: { n }, ...fields?.(n) })) });
  const succeed = async (...words) => {
    const { code, stdout, stderr } = await fleet.cli(words);
    assert.equal(code, 0, stderr);
    return stdout;
  };

  it('have a result and a history', async () => {
    const api = await fleet.tenant();
    const reply = await api.call('POST', '/jobs', { type: 'sql.note', args: { say: 'xin chào', half: 0.5 } });
    assert.deepEqual([reply.status, reply.json.data.repeated], [202, false]);
    const job = await ended(api, reply.json.data.id);
    assert.deepEqual([job.state, job.attempts, job.error], ['succeeded', 1, null]);
    assert.deepEqual(job.result, { echo: { say: 'xin chào', half: 0.5 } });
    assert.deepEqual(job.attemptLog.map(({ number, error }) => [number, error]), [[1, null]]);
    assert.equal((await run(api, { type: 'noop' })).state, 'succeeded');
    assert.deepEqual((await api.get('/jobs')).map(({ type }) => type), ['noop', 'sql.note']);
    assert.equal((await (await fleet.tenant()).call('GET', `/jobs/${job.id}`)).status, 404);
  });

  it('that fail leave no writes, die after their attempts, and spare their batch', async () => {
    const api = await fleet.tenant();
    const jobs = await postMany(api, 20, (n) => n === 7 && { args: { fail: 1 }, maxAttempts: 3 });
    const dead = await ended(api, jobs[7].id);
    assert.deepEqual([dead.state, dead.attempts, dead.attemptLog.length], ['dead', 3, 3]);
    assert.match(dead.error, /it failed on purpose/);
    assert.equal((await seen(api, 19)).length, 19);
    await until('its burial', async () => (await fleet.redis('XRANGE', 'hf:{default}:dead', '-', '+')).includes(dead.id));
  });

  it('are stopped at their timeout', async () => {
    const job = await run(await fleet.tenant(), { args: { sleep: 60 }, timeoutSeconds: 1, maxAttempts: 1, queue: 'slow' });
    assert.deepEqual([job.state, /timeout/.test(job.error)], ['dead', true]);
  });

  it('wait for their time, are unique until they end, and can be cancelled', async () => {
    const api = await fleet.tenant();
    const later = { type: 'sql.note', uniqueKey: 'once', runAt: '2999-01-01T00:00:00Z' };
    const made = await Promise.all(range(8).map(() => api.post('/jobs', later)));
    assert.deepEqual([new Set(made.map(({ id }) => id)).size, made.filter(({ repeated }) => !repeated).length], [1, 1]);
    assert.notEqual((await (await fleet.tenant()).post('/jobs', later)).id, made[0].id);
    assert.equal((await api.delete(`/jobs/${made[0].id}`)).state, 'cancelled');
    assert.equal((await api.call('POST', `/jobs/${made[0].id}/cancel`)).status, 409);

    const due = Date.now() + 1000;
    assert.equal((await run(api, { ...later, runAt: new Date(due).toISOString() })).state, 'succeeded');
    assert.ok((await seen(api, 1))[0].began * 1000 >= due);
  });

  it('keep their order across retries', async () => {
    const api = await fleet.tenant();
    await postMany(api, 20, (n) => ({ lane: 'order:7', ordered: true, args: { n, ...(n === 3 && { stumble: 1 }) } }));
    assert.deepEqual((await seen(api, 20)).map(({ args }) => args.n), range(20));
  });

  it('leave no role, setting or temporary table to the next', async () => {
    const api = await fleet.tenant();
    for (const { id } of await postMany(api, 20, () => ({ type: 'sql.untidy', maxAttempts: 1 }))) {
      const { error, result } = await ended(api, id);
      assert.deepEqual([error, result], [null, 't t 2500ms']);
    }
  });

  it('are called once although declared STABLE, and may defer a check on a temporary table', async () => {
    const api = await fleet.tenant();
    for (const type of ['sql.stable', 'sql.deferring']) assert.equal((await run(api, { type, maxAttempts: 1 })).error, null);
    assert.equal((await seen(api)).length, 1);
  });

  it('take null for a field that is left out', async () => {
    const api = await fleet.tenant();
    const job = await run(api, { args: null, queue: null, lane: null, ordered: null, runAt: null, uniqueKey: null, maxAttempts: null });
    assert.deepEqual([job.state, job.queue, job.maxAttempts], ['succeeded', 'default', 4]);
  });

  it('keep their order when they are due together', async () => {
    const api = await fleet.tenant();
    const runAt = '2999-01-01T00:00:00Z', ids = [];
    while (ids.length < 20) ids.push((await api.post('/jobs', { type: 'noop', queue: 'later', lane: 'line', ordered: true, runAt })).id);
    const delayed = await until('all in Redis', async () => {
      const jobs = (await fleet.redis('ZRANGE', 'hf:{later}:delayed', '0', '-1')).split('\n');
      return jobs.length === 20 && jobs;
    });
    assert.deepEqual(delayed.map((job) => JSON.parse(job).id), ids);
  });

  it('run one at a time in an ordered lane, whatever a later job asks for', async () => {
    const api = await fleet.tenant();
    await run(api, { queue: 'strict', type: 'noop' });
    await succeed('pause', 'strict');
    await postMany(api, 7, (n) => ({ queue: 'strict', lane: 'line', ...(n < 6 ? { ordered: true } : { concurrency: 5 }) }));
    const lane = await until('the lane', () => fleet.redis('HGET', 'hf:{strict}:lanes', `${api.slug}:line`));
    assert.equal(JSON.parse(lane).held, 1);
    await succeed('resume', 'strict');
    assert.deepEqual((await seen(api, 7)).map(({ args }) => args.n), range(7));
  });

  it('free their ordered lane when they are cancelled while they wait for a retry', async (t) => {
    const api = await fleet.tenant();
    const receiver = await Receiver.forTest(t, () => ({ status: 429, headers: { 'retry-after': 3600 } }));
    const { id: endpointId } = await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
    const line = { queue: 'stuck', lane: 'line', ordered: true };
    const [head, next] = await postMany(api, 2, (n) => ({ ...line, ...(n === 0 && { type: 'http', args: { endpointId } }) }));
    await until('the rest', () => fleet.redis('ZSCORE', 'hf:{stuck}:resting', `${api.slug}:line`));
    await api.delete(`/jobs/${head.id}`);
    assert.deepEqual([(await ended(api, next.id)).state, receiver.requests.length], ['succeeded', 1]);
  });

  it('can be cancelled while a slow one of their batch runs', async () => {
    const api = await fleet.tenant();
    const [slow, behind, last] = await postMany(api, 3, (n) => ({ queue: 'behind', args: { n, sleep: n === 0 ? 60 : 0 }, maxAttempts: 1 }));
    const running = `pg_stat_activity WHERE application_name = 'hookfleet job ${slow.id}' AND wait_event = 'PgSleep'`;
    await until('the slow one', () => fleet.count(running));
    assert.equal((await api.call('DELETE', `/jobs/${slow.id}`)).status, 409);
    assert.equal((await api.delete(`/jobs/${behind.id}`)).state, 'cancelled');
    await fleet.sql(`SELECT pg_cancel_backend(pid) FROM ${running}`);
    await ended(api, last.id);
    assert.deepEqual((await seen(api, 1)).map(({ args }) => args.n), [2]);
  });

  it("spend none of their lane's rate if they are cancelled", async () => {
    const api = await fleet.tenant();
    await run(api, { queue: 'rated', type: 'noop' });
    await succeed('pause', 'rated');
    const [dropped, next] = await postMany(api, 2, () => ({ queue: 'rated', lane: 'slow', rateLimit: 1, ratePeriodSeconds: 3600 }));
    await api.delete(`/jobs/${dropped.id}`);
    await succeed('resume', 'rated');
    assert.equal((await ended(api, next.id)).state, 'succeeded');
  });

  it('come through the inbox of a queue that nobody has named', async () => {
    const api = await fleet.tenant();
    await fleet.redis('RPUSH', 'hf:{unannounced}:inbox', JSON.stringify({ type: 'sql.note', tenant: api.slug }));
    await seen(api, 1);
  });

  it("keep to their lane's concurrency", async () => {
    const api = await fleet.tenant();
    await postMany(api, 6, () => ({ queue: 'narrow', lane: 'one', concurrency: 1, args: { sleep: 0.1 } }));
    const calls = await seen(api, 6);
    for (let i = 1; i < 6; i++) assert.ok(calls[i].began >= calls[i - 1].ended);
  });

  it("keep to their lane's rate", async () => {
    const api = await fleet.tenant();
    await postMany(api, 12, () => ({ lane: 'api', rateLimit: 5 }));
    const starts = (await seen(api, 12)).map(({ began }) => began).sort((a, b) => a - b);
    for (let i = 5; i < 12; i++) assert.ok(starts[i] - starts[i - 5] >= 0.99, `${starts}`);
  });

  it('wait in a paused queue, where a cancelled one never runs', async () => {
    const api = await fleet.tenant();
    await run(api, { queue: 'held', type: 'noop' });
    await succeed('pause', 'held');
    const jobs = await postMany(api, 5, () => ({ queue: 'held' }));
    await api.post(`/jobs/${jobs[0].id}/cancel`);
    await sleep(500);
    const { paused, waiting } = await fleet.operator.get('/queues/held');
    assert.deepEqual([paused, waiting, await seen(api)], [true, 5, []]);
    await fleet.operator.post('/queues/held/resume');
    assert.deepEqual((await seen(api, 4)).map(({ args }) => args.n).sort(), [1, 2, 3, 4]);
  });

  it('come from any Redis client, whose junk is buried with its cause', async () => {
    const api = await fleet.tenant();
    const good = { type: 'sql.note', tenant: api.slug, args: { a: 1 } };
    const junk = new Map([
      ['no job at all', /not JSON|column/],
      [JSON.stringify({ ...good, type: 'pancake.lead' }), /type must be noop/],
      [JSON.stringify({ ...good, tenant: 'nobody' }), /there is no tenant/],
      [JSON.stringify({ ...good, colour: 'red' }), /colour is not a field/],
      ['[1]', /needs a .*tenant/],
    ]);
    await fleet.redis('RPUSH', 'hf:{sync}:inbox', ...junk.keys(), JSON.stringify(good), JSON.stringify(good));
    await until('the junk', async () => Number(await fleet.redis('XLEN', 'hf:{sync}:dead')) === junk.size);
    const dead = await fleet.redis('XRANGE', 'hf:{sync}:dead', '-', '+');
    for (const cause of junk.values()) assert.match(dead, cause);
    assert.deepEqual((await seen(api, 2)).map(({ args }) => args), [{ a: 1 }, { a: 1 }]);
    assert.equal((await api.get('/jobs')).length, 2);
  });

  it('come from the command line', async () => {
    const api = await fleet.tenant();
    const id = await succeed('enqueue', 'sql.note', '{"a":1}', '--tenant', api.slug, '--max-attempts', '2');
    const job = await ended(api, id.trim());
    assert.deepEqual([job.result, job.maxAttempts], [{ echo: { a: 1 } }, 2]);
    for (const [cause, ...words] of [
      [/type must be/, 'enqueue', 'nonsense', '--tenant', api.slug],
      [/no function/, 'enqueue', 'sql.absent', '--tenant', api.slug],
      [/args/, 'enqueue', 'noop', '{', '--tenant', api.slug],
      [/no tenant/, 'enqueue', 'noop', '--tenant', 'nobody'],
      [/no queue/, 'pause', 'absent'],
    ]) {
      const { code, stderr } = await fleet.cli(words);
      assert.equal(code, 2, stderr);
      assert.match(stderr, cause);
    }
  });

  it('are refused by the name of the bad field, a whole batch with them', async () => {
    const api = await fleet.tenant();
    const admin = await api.user('admin');
    for (const [field, job] of [
      ['type', { type: 'pancake.lead' }],
      ['type', { type: 'sql.note; DROP' }],
      ['type', { type: 'sql.absent' }],
      ['args', { args: { big: 'x'.repeat(300_000) } }],
      ['ordered', { ordered: true }],
      ['runAt', { runAt: 'soon' }],
      ['queue', { queue: 'a}b' }],
      ['queue', { queue: 'unheard-of' }],
      ['maxAttempts', { maxAttempts: 0 }],
    ]) {
      const one = await admin.call('POST', '/jobs', { type: 'noop', ...job });
      assert.deepEqual([one.status, one.json.error.message.split(' ')[0]], [400, field]);
      const many = await admin.call('POST', '/jobs/batch', { jobs: [{ type: 'noop' }, { type: 'noop', ...job }] });
      assert.deepEqual([many.status, many.json.error.message.split(' ')[0]], [400, `jobs[1].${field}`]);
    }
    assert.deepEqual(await api.get('/jobs'), []);
  });

  it('show in the list of workers while they run', async () => {
    const api = await fleet.tenant();
    const { id } = await api.post('/jobs', { type: 'sql.note', args: { sleep: 3 }, queue: 'watched' });
    const workers = await until('a worker to hold it', async () => {
      const live = JSON.parse(await succeed('workers', '--json'));
      return live.some(({ jobs }) => jobs.some((job) => job.id === id)) && live;
    });
    assert.equal(workers.length, 2);
    assert.equal((await fleet.operator.get(`/workers/${workers[0].name}`)).name, workers[0].name);
  });

  it('are drained by bench, which leaves nothing behind', async () => {
    const figures = JSON.parse(await succeed('bench', '--jobs', '5000', '--json'));
    assert.deepEqual([figures.jobs, figures.jobsPerSecond > 0], [5000, true]);
    assert.equal(await fleet.redis('KEYS', '*_bench*'), '');
  });
});

describe('a queue of a higher priority', () => {
  const fleet = fleetForSuite({ roles: ['ingress'] });

  it('is emptied first', async () => {
    await fleet.sql(FUNCTIONS);
    const api = await fleet.tenant();
    for (const queue of ['default', 'urgent'])
      await api.post('/jobs/batch', { jobs: range(100).map(() => ({ type: 'sql.note', queue, args: { queue } })) });
    assert.equal((await fleet.cli(['priority', 'urgent', '5'])).code, 0);
    assert.equal((await fleet.operator.get('/queues/urgent')).priority, 5);
    await fleet.start('worker');
    await until('every job', async () => (await fleet.count('public.seen')) === 200);
    assert.equal(await fleet.count("public.seen WHERE n <= 100 AND args ->> 'queue' = 'urgent'"), 100);
  });
});
