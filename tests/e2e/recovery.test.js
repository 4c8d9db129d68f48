import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Pancake, PancakeApi, ageEvents, fleetForSuite, lead, minutesAgo, range, runCron, until } from './support/index.js';

const ALL_DAY = { opensAt: '00:00', closesAt: '24:00' };
const recent = (n, minutes = 1, fields = {}) => lead(n, { modified_on: minutesAgo(minutes), ...fields });

describe('recovery of leads', { concurrency: 4 }, () => {
  const fleet = fleetForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', PANCAKE_TIMEOUT_MS: 60_000 } });

  async function connect(t, tenant = ALL_DAY, fields = {}) {
    const [api, double] = [await fleet.tenant(tenant), await PancakeApi.forTest(t)];
    const pancake = await Pancake.connect(api, { telesales: 1, ...double.fields, ...fields });
    const [path, own] = [`/integrations/${pancake.id}`, `connection_id = '${pancake.id}'`];
    const backfill = async (from = minutesAgo(60), to = minutesAgo(0)) => {
      const { status, json } = await api.call('POST', `${path}/backfill`, { from: `${from}Z`, to: `${to}Z` });
      assert.equal(status, 202);
      return until('the backfill', async () => {
        const job = await api.get(`/jobs/${json.data.jobId}`);
        return job.state !== 'queued' && job;
      });
    };
    const watch = async () => (await runCron(api, 'pancake-outages')).result.outageState;
    return { api, double, pancake, path, own, backfill, watch };
  }

  it('takes no test event for a sign of Pancake', async (t) => {
    const { pancake, own, watch } = await connect(t);
    await pancake.event(lead(1, { is_test: true }));
    await ageEvents(fleet, own, '10 minutes');
    assert.equal(await watch(), 'healthy');
  });

  it('gives each lead one ticket through a whole outage', async (t) => {
    const { api, double, pancake, path, own, watch } = await connect(t);
    assert.equal(await watch(), 'healthy', 'a connection that never had a webhook');
    double.records = [recent(0, 7)];
    await pancake.event(double.records[0]);
    await ageEvents(fleet, own, '4 minutes');
    assert.equal(await watch(), 'healthy');
    assert.equal((await runCron(api, 'pancake-polling')).result.status, 'skipped');

    // Webhooks stop.
    await fleet.sql(`UPDATE hookfleet.events SET received_at = now() - interval '6 minutes' WHERE ${own}`);
    assert.deepEqual([await watch(), await watch()], ['outage_started', 'outage_started']);
    assert.equal((await api.get('/notifications', { topic: 'outage.started' })).length, 1);
    double.records.push(...range(40).map((n) => recent(n + 1, 2)));
    assert.equal((await runCron(api, 'pancake-polling')).result.issuesProcessed, 40);
    assert.equal((await runCron(api, 'pancake-polling')).result.issuesProcessed, 0);
    await api.settled(41);
    assert.equal(await watch(), 'outage_started', 'polled events are no webhooks');

    // They return, with a late copy of a polled lead, and without the last lead of the outage.
    double.records.push(recent(41, 1));
    assert.equal((await pancake.event(double.records[1])).ticketId, null);
    assert.equal(await watch(), 'outage_recovered');
    assert.equal((await runCron(api, 'pancake-polling')).result.status, 'skipped');
    const { result } = await runCron(api, 'pancake-reconciliation');
    assert.deepEqual([result.seen, result.issuesProcessed], [42, 1]);

    const events = await api.settled(43);
    assert.deepEqual([events[0].origin, events[0].recordId], ['reconciled', 'record-41']);
    assert.equal((await api.all('/events', { origin: 'polled' })).length, 40);
    const tickets = await api.all('/tickets');
    assert.deepEqual([tickets.length, new Set(tickets.map((ticket) => ticket.accountId)).size], [42, 42]);
    const [outage, ...others] = await api.get('/outages');
    assert.deepEqual([outage.isOngoing, outage.polledCount, outage.missedCount, others], [false, 40, 1, []]);
    assert.equal((await api.get('/kpis')).missedRecords.count, 1);

    await fleet.sql(`UPDATE hookfleet.outages SET ended_at = ended_at - interval '5 minutes' WHERE ${own}`);
    assert.equal((await api.get(`${path}/health`)).outageState, 'healthy');
    assert.ok(!fleet.logs().includes(double.key) && !fleet.logs().includes('api_key'));
  });

  it('sees no outage outside business hours, or while switched off', async (t) => {
    const hourOn = (hours) => new Date(Date.now() + hours * 3600_000).toISOString().slice(11, 16);
    const { api, pancake, path, own, watch } = await connect(t, { timeZone: 'UTC', opensAt: hourOn(1), closesAt: hourOn(-1) });
    await pancake.event(lead(1));
    await ageEvents(fleet, own, '3 hours');
    assert.equal(await watch(), 'healthy');
    await api.patch(`/tenants/${api.slug}`, ALL_DAY);
    await api.patch(path, { webhookEnabled: false });
    assert.equal(await watch(), 'healthy');
    await api.patch(path, { webhookEnabled: true, config: { outageSilenceMinutes: 200 } });
    assert.equal(await watch(), 'healthy');
    await api.patch(path, { config: { outageSilenceMinutes: null } });
    assert.equal(await watch(), 'outage_started');
  });

  it('polls ever less often, and is suspended until the next webhook', async (t) => {
    const { api, double, pancake, path, own, watch } = await connect(t);
    await pancake.event(lead(0));
    await ageEvents(fleet, own, '1 hour');
    await watch();
    const intervals = [];
    for (const n of range(5)) {
      double.records.push(recent(n + 1));
      await fleet.sql(`UPDATE hookfleet.outages
        SET next_poll_at = now(), first_found_at = first_found_at - interval '8 minutes' WHERE ${own}`);
      await runCron(api, 'pancake-polling');
      await watch();
      intervals.push([(await api.get(`${path}/health`)).pollingIntervalSeconds, (await api.get(path)).statusCause]);
    }
    assert.deepEqual(intervals, [[60, null], [120, null], [300, null], [900, null], [900, 'webhooks_suspended']]);
    await runCron(api, 'pancake-polling');
    assert.equal((await api.get(path)).status, 'ERROR', 'a good poll does not clear it');
    await api.settled(6);
    await pancake.event(lead(9));
    await watch();
    assert.equal((await api.get(path)).status, 'CONNECTED');
  });

  it('backfills missed records and updates, names their tags, and goes on after a 429', async (t) => {
    const { api, double, pancake, path, backfill } = await connect(t);
    const [applied, outdated] = [recent(0, 30), recent(1, 30)];
    await pancake.event(applied);
    await pancake.event(outdated);
    double.obeysFilter = false;
    double.records = [applied, recent(1, 20, { pancake_tags: ['1_1', 'unknown'] }), recent(2, 90), { name: 'no id' },
      lead(3, { modified_on: null }), ...range(40).map((n) => recent(n + 10)), recent(10)];
    let throttled = 0;
    double.intercept = ({ query }) => (query.cursor && !throttled++ ? { status: 429, json: { success: false } } : undefined);

    const { result } = await backfill();
    assert.deepEqual([result.status, result.issuesProcessed, result.unreadable], ['partial', 42, 1]);
    assert.equal(double.calls.filter((call) => call.path === 'lead/records' && !call.query.cursor).length, 1);
    await api.settled(44);
    assert.equal((await api.get('/tickets', { reason: 'new_vip_tag' })).length, 1);
    assert.equal((await backfill()).result.issuesProcessed, 0);
    assert.deepEqual(await api.get(path).then((c) => [c.status, c.lastSyncStatus]), ['CONNECTED', 'partial']);
  });

  it('takes a tag that it cannot name for no removal, and remembers those that it can', async (t) => {
    const { api, double, pancake, backfill } = await connect(t);
    const vip = { pancake_tags_obj: [{ id: '5', text: 'VIP' }] };
    const vipTickets = async () => (await api.get('/tickets', { reason: 'new_vip_tag' })).length;
    double.tags.push({ id: '2', text: 'Other' });
    const polledTags = [['5'], ['5', '2'], ['1_1', 'unknown'], ['2']];
    for (const n of range(4)) await pancake.event(recent(n, 50, n === 2 ? {} : vip));
    double.records = polledTags.map((ids, n) => recent(n, 30, { pancake_tags: ids }));
    await backfill();
    await api.settled(8);
    assert.equal(await vipTickets(), 1);
    for (const n of range(3)) assert.equal((await pancake.event(recent(n, 5, vip))).ticketId, null, `lead ${n}`);
    await pancake.event(recent(3, 5, vip));
    assert.equal(await vipTickets(), 2, 'a list that is named in full does remove');
  });

  it('trims a pasted key, and repeats none that Pancake echoes', async (t) => {
    const { api, double, path } = await connect(t);
    await api.patch(path, { secrets: { apiKey: ` ${double.key}\n` } });
    assert.equal((await api.post(`${path}/test`)).connected, true);
    double.intercept = ({ query }) => ({ json: { success: false, message: { error: `invalid key ${query.api_key}` } } });
    for (const apiKey of ['SECRETKEY123\n', 'SECRETKEY"1\\2ễ']) {
      await api.patch(path, { secrets: { apiKey } });
      assert.match((await api.post(`${path}/sync-now`)).error, /invalid key \*\*\*"/);
    }
    const shown = await Promise.all([path, '/notifications', '/audit-log'].map((each) => api.get(each)));
    assert.doesNotMatch(JSON.stringify(shown) + fleet.logs(), /SECRETKEY/);
  });

  it('carries the trace of a backfill, and of a cron that is run by hand, to Pancake', async (t) => {
    const { api, double, path } = await connect(t);
    const [cron] = await api.get('/crons', { name: 'pancake-reconciliation' });
    const window = { from: `${minutesAgo(60)}Z`, to: `${minutesAgo(0)}Z` };
    for (const [trace, route, body] of [['a'.repeat(32), `${path}/backfill`, window], ['b'.repeat(32), `/crons/${cron.id}/run`]]) {
      await api.call('POST', route, body, { traceparent: `00-${trace}-${'1'.repeat(16)}-01` });
      await until('the traced call', () => double.calls.some(({ headers }) => headers.traceparent.includes(trace)));
    }
  });

  it('asks and reads in the workspace\'s zone', async (t) => {
    const { api, double, backfill } = await connect(t, ALL_DAY, { config: { timeZone: 'Asia/Ho_Chi_Minh' } });
    double.records = [lead(1, { modified_on: '2026-01-05T10:00:00' }), lead(2, { modified_on: '2026-01-05T03:00:00' })];
    await backfill('2026-01-05T02:00:00', '2026-01-05T04:00:00');
    assert.deepEqual((await api.settled(1)).map((e) => [e.recordId, Date.parse(e.modifiedOn)]), [['record-1', Date.UTC(2026, 0, 5, 3)]]);
  });

  it('fetches a lead whose id only an ignored or unreadable webhook had', async (t) => {
    const { api, double, pancake, path, own } = await connect(t);
    assert.equal((await pancake.event(recent(1, 1, { table_id: 'account' }))).status, 'skipped_ignored');
    assert.equal((await pancake.event(lead(2, { modified_on: 'soon' }))).status, 'parse_error');
    double.obeysFilter = false;
    double.records = [recent(1, 5), lead(2, { modified_on: null }), lead(3, { modified_on: 'soon' })];
    assert.equal((await api.post(`${path}/sync-now`)).issuesProcessed, 3);
    await api.settled(5);
    assert.equal((await api.get('/tickets')).length, 2);
    await fleet.sql(`UPDATE hookfleet.recovered_records SET found_at = now() - interval '2 hours' WHERE ${own}`);
    assert.equal((await api.post(`${path}/sync-now`)).issuesProcessed, 0, 'one that is unreadable as fetched is fetched once');
  });

  it('leaves what was switched off to a replay or a backfill', async (t) => {
    const { api, double, pancake, path, backfill } = await connect(t);
    double.records = [recent(1)];
    await api.patch(path, { status: 'PAUSED' });
    assert.equal((await pancake.event(double.records[0])).status, 'skipped_kill_switch');
    assert.equal((await api.call('POST', `${path}/sync-now`)).status, 409);
    await api.patch(path, { status: 'CONNECTED' });
    assert.deepEqual(await api.post(`${path}/sync-now`).then((r) => [r.status, r.issuesProcessed]), ['success', 0]);
    await backfill();
    assert.equal((await api.settled(2))[0].status, 'processed');
  });

  it('refuses a backfill that is backwards, or has no key', async (t) => {
    const { api, path } = await connect(t);
    const refusal = async (body) => (await api.call('POST', `${path}/backfill`, body)).json.error.message;
    assert.match(await refusal({ from: '2026-01-02', to: '2026-01-01' }), /^from /);
    assert.match(await refusal({ from: '2026-01-02' }), /^to /);
    await api.patch(path, { secrets: { apiKey: null } });
    assert.match(await refusal({ from: '2026-01-01', to: '2026-01-02' }), /^secrets\.apiKey /);
  });

  it('refuses a backfill while a switch is off', async (t) => {
    const { api, path } = await connect(t);
    const attempt = () => api.call('POST', `${path}/backfill`, { from: '2026-01-01', to: '2026-01-02' })
      .then(({ status, json }) => `${status} ${json.error?.message}`);
    await api.patch(path, { webhookEnabled: false });
    assert.match(await attempt(), /^409 webhookEnabled /);
    await api.patch(path, { webhookEnabled: true });
    await api.patch(`/workspaces/${api.slug}/modules/pancake_integration`, { enabled: false });
    assert.match(await attempt(), /^409 the module pancake_integration /);
  });

  it('backfills the whole of a last day that is given as a date, in the tenant\'s zone', async (t) => {
    const { api, double, path } = await connect(t);
    const times = ['04T16:59:59.999999', '04T17:00:00', '05T16:59:59.999999', '05T17:00:00'];
    double.records = times.map((time, n) => lead(n, { modified_on: `2026-01-${time}` }));
    assert.equal((await api.call('POST', `${path}/backfill`, { from: '2026-01-05', to: '2026-01-05' })).status, 202);
    assert.deepEqual((await api.settled(2)).map((event) => event.recordId).sort(), ['record-1', 'record-2']);
  });

  for (const [what, cursor] of [['cursor', () => 'same'], ['page', Math.random]]) {
    it(`stops at a repeated ${what}, and keeps what it read`, async (t) => {
      const { api, double, path, backfill } = await connect(t);
      const entries = [recent(1)];
      double.intercept = () => ({ json: { entries, cursor: `${cursor()}` } });
      const job = await backfill();
      assert.deepEqual([job.state, job.error], ['dead', `PANCAKE_REST_BAD_REPLY: Pancake repeated a ${what}`]);
      assert.equal((await api.get(path)).status, 'SYNC_FAILED');
      await api.settled(1);
    });
  }

  it('repeats a reconciliation that failed, back to the last that did not', async (t) => {
    const { api, double, path, own } = await connect(t);
    await runCron(api, 'pancake-reconciliation');
    assert.equal((await runCron(api, 'pancake-reconciliation-retry')).result.status, 'skipped');
    await fleet.sql(`UPDATE hookfleet.pancake_states SET reconciled_at = now() - interval '3 days' WHERE ${own}`);
    double.records = [recent(1, 70 * 60), recent(2, 80 * 60)];
    double.intercept = () => ({ status: 401 });
    const failed = await runCron(api, 'pancake-reconciliation');
    assert.deepEqual([failed.state, failed.result.code, (await api.get(path)).status], ['dead', 'PANCAKE_REST_UNAUTHORIZED', 'ERROR']);
    double.intercept = () => {};
    assert.equal((await runCron(api, 'pancake-reconciliation-retry')).result.issuesProcessed, 1);
    assert.equal((await api.get(path)).status, 'CONNECTED');
    assert.equal((await api.get(`${path}/health`)).isReconciliationOwed, false);
  });

  it('syncs sources without touching their routing, and a new one starts switched off', async (t) => {
    const { api, double, pancake, path } = await connect(t);
    double.sources.push({ id: -11, name: 'Zalo' }, { id: '-11', name: 'Zalo' }, { id: 'gone', is_removed: true });
    await runCron(api, 'pancake-sources');
    const sources = (await api.get(`${path}/sources`)).map(({ id, name, isActive, branchId }) => [id, name, isActive, branchId]);
    assert.deepEqual(sources, [['-11', 'Zalo', false, null], ['src-0', 'Facebook', true, pancake.branches[0].id]]);
    assert.deepEqual((await api.get(`${path}/health`)).tags, { '1_1': 'VIP' });
  });

  it('lets a second run wait for the first, and stops one that is paused', async (t) => {
    const { api, double, path, backfill } = await connect(t);
    double.records = [recent(1)];
    let answer;
    const answered = new Promise((resolve) => { answer = resolve; });
    double.intercept = () => answered;
    const first = backfill();
    await until('the first run', () => double.calls.length === 1);
    assert.equal((await api.get(path)).status, 'SYNCING');
    const [{ id }] = await api.get('/crons', { name: 'pancake-reconciliation' });
    await api.post(`/crons/${id}/run`);
    await until('the second to wait', async () => /under way/.test((await api.get(`/crons/${id}`)).lastRun?.error));
    assert.equal(double.calls.length, 1);

    await api.patch(path, { status: 'PAUSED' });
    answer();
    assert.deepEqual(await first.then(({ result }) => [result.status, result.issuesProcessed]), ['skipped', 0]);
    assert.equal((await api.patch(`${path}/polling`, { enabled: true }).then((c) => `${c.status} ${c.pollingEnabled}`)), 'PAUSED true');
  });
});
