import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { before, describe, it } from 'node:test';

import { buryMany, deadJob, defineFrail, mend } from './support/dead.js';
import { onAccount } from './support/faults.js';
import { Pancake, fleetForSuite, lead, until } from './support/index.js';

describe('dead jobs', { concurrency: 4 }, () => {
  const fleet = fleetForSuite();
  before(() => defineFrail(fleet));

  const dlq = (...words) => fleet.cli(['dlq', ...words]);
  const dlqJson = async (...words) => JSON.parse((await dlq(...words, '--json')).stdout);
  const idsOf = (jobs) => jobs.map((job) => job.id);
  const succeeded = (api, id) => until('its success', async () => {
    const job = await api.get(`/jobs/${id}`);
    return job.state === 'succeeded' && job;
  });

  it('are listed newest first across queues, filtered, and shown', async () => {
    const api = await fleet.tenant();
    const first = await deadJob(api, { args: { text: 'xin chào' } });
    const second = await deadJob(api, { queue: 'reports' });
    const list = async (...filter) => idsOf(await dlqJson('list', '--tenant', api.slug, ...filter));
    assert.deepEqual(await list(), [second, first]);
    assert.deepEqual(await list('--queue', 'default', '--type', 'sql.'), [first]);
    assert.deepEqual(await list('--type', 'sql.frai'), []);
    assert.deepEqual(idsOf(await api.all('/dlq', { limit: 1 })), [second, first]);

    const { stdout } = await dlq('list', '--tenant', api.slug);
    const [heading, ...rows] = stdout.trimEnd().split('\n');
    assert.deepEqual(rows.map((row) => row.indexOf('sql.frail')), [heading.indexOf('TYPE'), heading.indexOf('TYPE')]);
    assert.ok(stdout.includes('mended') && !stdout.includes('\x1b'));
    assert.match((await dlq('show', first.toUpperCase())).stdout, /^args +\{"text":"xin chào"\}$/m);
    assert.deepEqual(await dlqJson('show', first), await api.get(`/dlq/${first}`));
  });

  it('are replayed under their ids with the next number, large args and all', async () => {
    const api = await fleet.tenant();
    const id = await deadJob(api, { args: { text: 'x'.repeat(100_000) }, queue: 'large' });
    assert.equal((await api.get(`/dlq/${id}`)).args.text.length, 100_000);
    await api.post(`/dlq/${id}/replay`);
    await until('its second death', async () => (await api.get('/dlq'))[0]?.replayCount === 1);

    await mend(fleet, api);
    await fleet.redis('DEL', await fleet.redis('KEYS', 'hf:{large}:payload:*')); // its row has the args too
    assert.equal((await dlq('replay', id, id)).stdout, 'Replayed 1 dead job.\n');
    const { result, replayCount, attempts, attemptLog } = await succeeded(api, id);
    assert.deepEqual([result, replayCount, attempts, attemptLog.length], [100_000, 2, 1, 3]);
    await until('no trace of it', async () => !(await fleet.redis('KEYS', 'hf:{large}:payload:*')));
    assert.deepEqual(await api.get('/dlq'), []);
    assert.equal((await api.call('POST', `/jobs/${id}/replay`)).status, 409);
  });

  it('are purged only after a yes, and a purged job can still be replayed by its row', async () => {
    const api = await fleet.tenant();
    const id = await deadJob(api, { args: { text: 'abc' } });
    const purge = (input) => fleet.cli(['dlq', 'purge', '--tenant', api.slug], {}, { input });
    for (const input of ['', 'n\n']) {
      const { code, stderr } = await purge(input);
      assert.equal(code, 1);
      assert.match(stderr, /Delete 1 dead job for good\?/);
    }
    assert.equal((await purge('y\n')).stdout, 'Purged 1 dead job.\n');
    assert.deepEqual([await api.get('/dlq'), (await api.get(`/jobs/${id}`)).state], [[], 'dead']);
    await mend(fleet, api);
    await api.post(`/jobs/${id}/replay`);
    assert.equal((await succeeded(api, id)).result, 3);
  });

  it("keep an event's row in step, whether replayed or purged", async () => {
    const api = await fleet.tenant();
    const pancake = await Pancake.connect(api);
    for (const n of [1, 2]) await onAccount(fleet, n, "IF NOT EXISTS (SELECT FROM public.mended WHERE slug = 'leads') THEN RAISE 'no'; END IF");
    const [replayed, purged] = [await pancake.event(lead(1)), await pancake.event(lead(2))];
    await until('both entries', async () => (await api.get('/dlq', { queue: 'events' })).length === 2);
    const shown = await api.get(`/dlq/${purged.id}`);
    assert.deepEqual([JSON.parse(shown.body), shown.args.tenantId], [lead(2), undefined]);

    await mend(fleet, { slug: 'leads' });
    await api.delete(`/dlq/${purged.id}`);
    assert.deepEqual(await dlqJson('replay', '--all', '--tenant', api.slug), { replayedCount: 1, skippedCount: 0 });
    const events = await api.settled(2);
    assert.deepEqual(events.map(({ id, status }) => [id, status]), [[purged.id, 'permanently_failed'], [replayed.id, 'processed']]);
    assert.deepEqual(await api.get('/dlq'), []);
  });

  it("are hidden from another tenant's admin, and all open to the operator", async () => {
    const [api, other] = [await fleet.tenant(), await fleet.tenant()];
    const id = await deadJob(api);
    const stranger = await other.user('admin');
    assert.deepEqual(await stranger.get('/dlq'), []);
    for (const request of [
      ['GET', `/dlq/${id}`], ['DELETE', `/dlq/${id}`], ['POST', `/dlq/${id}/replay`], ['POST', `/jobs/${id}/replay`],
      ['POST', '/dlq/purge', { filter: { tenant: api.slug } }],
    ]) assert.equal((await stranger.call(...request)).status, 404, request.join(' '));
    assert.deepEqual(await stranger.post('/dlq/replay', { ids: [id] }), { replayedCount: 0, skippedCount: 1 });
    assert.deepEqual(await stranger.post('/dlq/purge', { filter: {} }), { purgedCount: 0 });

    assert.deepEqual(idsOf(await fleet.operator.get('/fleet/dlq', { tenant: api.slug })), [id]);
    assert.deepEqual(await fleet.operator.delete(`/fleet/dlq/${id}`), { purgedCount: 1 });
    assert.equal((await api.get('/audit-log'))[0].action, 'dlq.purged');
  });

  it('that have no row replay once their cause is mended, and junk stays', async () => {
    await fleet.redis('RPUSH', 'hf:{inboxed}:inbox', 'no job', '{"type":"sql.frail","tenant":"late"}');
    await fleet.redis('SADD', 'hf:queues', 'inboxed');
    const [junk, job] = await until('two deaths', async () => {
      const dead = await dlqJson('list', '--queue', 'inboxed');
      return dead.length === 2 && dead.sort((a, b) => a.tenant.charCodeAt(0) - b.tenant.charCodeAt(0));
    });
    const api = await fleet.tenant({ slug: 'late' });
    await mend(fleet, api);
    assert.deepEqual(await dlqJson('replay', '--all', '--queue', 'inboxed'), { replayedCount: 1, skippedCount: 1 });
    await until('its success', async () => (await api.get('/jobs', { state: 'succeeded' }))[0]?.id === job.id);
    assert.equal((await dlqJson('show', junk.id)).body, 'no job');
  });

  it('stay dead while an unfinished job has their unique key', async () => {
    const api = await fleet.tenant();
    const ids = [await deadJob(api, { uniqueKey: 'k' }), await deadJob(api, { uniqueKey: 'k' })];
    const holder = await api.post('/jobs', { type: 'noop', uniqueKey: 'k', runAt: '2999-01-01' });
    const { status, json } = await api.call('POST', `/jobs/${ids[0]}/replay`);
    assert.deepEqual([status, /uniqueKey/.test(json.error.message)], [409, true]);
    await api.delete(`/jobs/${holder.id}`);
    assert.deepEqual(await api.post('/dlq/replay', { ids }), { replayedCount: 1, skippedCount: 1 });
  });

  it('are paged, and replayed once each although they die again', async () => {
    const api = await fleet.tenant();
    await buryMany(fleet, api, 1200);
    assert.equal(new Set(idsOf(await api.all('/dlq', { limit: 700 }))).size, 1200);
    assert.match((await dlq('list', '--tenant', api.slug)).stderr, /newest 100/);
    await fleet.sql(`UPDATE hookfleet.jobs SET state = 'succeeded' WHERE id = '${(await api.get('/dlq'))[0].id}'`);
    assert.deepEqual(await api.post('/dlq/replay', { filter: {} }), { replayedCount: 1199, skippedCount: 1 });
    await until('their deaths', async () => (await api.all('/dlq')).length === 1199, { seconds: 120, everyMs: 300 });
    assert.deepEqual(await dlqJson('purge', '--yes', '--tenant', api.slug), { purgedCount: 1199 });
  });

  it('are left alone by a command that is wrong', async () => {
    const api = await fleet.tenant();
    const id = await deadJob(api);
    for (const words of [[], ['erase'], ['replay'], ['replay', id, '--all'], ['show', 'x'], ['list', '--queue', 'a b']]) {
      assert.equal((await dlq(...words)).code, 2, words.join(' '));
    }
    const { code, stderr } = await dlq('replay', id, randomUUID());
    assert.deepEqual([code, /no dead job/.test(stderr)], [1, true]);
    assert.equal((await api.call('GET', '/dlq?cursor=x')).status, 400);
    assert.equal((await api.call('POST', '/dlq/purge', {})).status, 400);
    assert.equal((await api.get(`/dlq/${id}`)).replayCount, 0);
  });
});
