import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { OPERATOR_KEY, Pancake, PancakeApi, ageEvents, fleetForSuite, lead, minutesAgo, range, runCron, until } from '../support/index.js';

describe('recovery under faults', () => {
  const fleet = fleetForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', HOOKFLEET_LEASE_MS: 1000 } });

  async function connect(t, count) {
    const [api, double] = [await fleet.tenant({ opensAt: '00:00', closesAt: '24:00' }), await PancakeApi.forTest(t)];
    const pancake = await Pancake.connect(api, { telesales: 1, ...double.fields });
    double.records = range(count).map((n) => lead(n, { modified_on: minutesAgo(1) }));
    return { api, double, pancake, path: `/integrations/${pancake.id}` };
  }

  const metrics = async () => (await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${OPERATOR_KEY}` } })).text;

  /** Kills the worker while it waits for the second page of a backfill. */
  async function killHalfWay({ api, double, path }) {
    double.intercept = ({ query }) => query.cursor && new Promise(() => {});
    await api.post(`${path}/backfill`, { from: `${minutesAgo(60)}Z`, to: `${minutesAgo(0)}Z` });
    await until('the second page', () => double.calls.length >= 2);
    await api.settled(30);
    await fleet.stop('worker', 'SIGKILL');
    double.intercept = () => {};
    assert.equal((await api.get(path)).status, 'SYNCING');
  }

  it('goes on from its cursor when its worker is killed', async (t) => {
    const connected = await connect(t, 70), { api, double, path } = connected;
    await killHalfWay(connected);
    await fleet.start('worker');
    await api.settled(70);
    await until('the end of the sync', async () => (await api.get(path)).status === 'CONNECTED');
    assert.equal((await api.get(path)).lastSyncResult.issuesProcessed, 70);
    assert.equal(double.calls.filter((call) => !call.query.cursor).length, 1);
  });

  it('gives up after 100,000 pages', async (t) => {
    const connected = await connect(t, 100), { api, pancake } = connected;
    await killHalfWay(connected);
    await fleet.sql(`UPDATE hookfleet.pancake_states SET scan = scan::jsonb || '{"pages": 99998}' WHERE connection_id = '${pancake.id}'`);
    await fleet.start('worker');
    const runs = async () => (await api.get('/audit-log', { action: 'connection.synced' })).map(({ details }) => details);
    const failed = await until('the failure', async () => (await runs()).find(({ error }) => /over 100,000 pages/.test(error)));
    assert.equal(failed.issuesProcessed, 90);
    await api.settled(100); // by its next attempt
  });

  it('ends SYNCING although the job is lost with Redis\'s data', async (t) => {
    const connected = await connect(t, 70), { api, path } = connected;
    await killHalfWay(connected);
    await fleet.redis('FLUSHALL');
    await fleet.start('worker');
    await until('the claim to lapse', async () => (await runCron(fleet.operator, 'lapsed-runs', '/fleet/crons')).result.ended, { everyMs: 200 });
    assert.equal((await api.get(path)).status, 'SYNC_FAILED');
    assert.equal((await api.post(`${path}/sync-now`)).issuesProcessed, 40);
    assert.equal((await api.get(path)).status, 'CONNECTED');
  });

  it('does not take a paused events queue for an outage, unless it holds nothing', async (t) => {
    const [heard, silent] = [await connect(t, 0), await connect(t, 0)];
    for (const { pancake } of [heard, silent]) {
      await pancake.event(lead(0));
      await ageEvents(fleet, `connection_id = '${pancake.id}'`, '20 minutes');
    }
    await until('an idle queue', async () => (await fleet.redis('XLEN', 'hf:{events}:stream')) === '0');
    await fleet.operator.post('/queues/events/pause');
    await heard.pancake.send(lead(1));
    const lane = `hf:{events}:lane:${heard.api.slug}`;
    const job = await until('its job', () => fleet.redis('LINDEX', lane, 0));
    await fleet.redis('LSET', lane, 0, job.replace(/(?<="createdUs":)\d+/, (arrivedUs) => arrivedUs - 18 * 60e6));

    const stateOf = async ({ api }) => (await runCron(api, 'pancake-outages')).result.outageState;
    assert.deepEqual([await stateOf(heard), await stateOf(silent)], ['healthy', 'outage_started']);
    await fleet.operator.post('/queues/events/resume');
    await heard.api.settled(2);
    assert.equal(await stateOf(heard), 'outage_started');
    for (const { api, path } of [heard, silent]) await api.delete(path);
  });

  it('detects an outage and polls by the scheduler alone, no sooner than is due', async (t) => {
    const { api, double, pancake, path } = await connect(t, 3);
    await pancake.event(double.records[0]);
    await ageEvents(fleet, `connection_id = '${pancake.id}'`, '6 minutes');
    await fleet.sql("UPDATE hookfleet.crons SET cron = '* * * * * *' WHERE name IN ('pancake-outages', 'pancake-polling')");
    await fleet.start('scheduler');
    await api.settled(3);
    await until('a tick that is not due', async () => (await api.get('/crons', { name: 'pancake-polling' }))[0].lastRun?.result?.status === 'skipped');
    assert.match(await metrics(), /^hookfleet_pancake_outages 1$/m);
    assert.match(await metrics(), /^hookfleet_pancake_polling_interval_seconds (60|120)$/m);
    await until('the calls to be counted', async () => /^hookfleet_outbound_calls_total\{service="pancake"/m.test(await metrics()));
    await api.patch(path, { status: 'PAUSED' });
    assert.match(await metrics(), /^hookfleet_pancake_outages 0$/m);
    await api.patch(path, { status: 'CONNECTED' });
    await pancake.event(lead(9));
    await until('the recovery', async () => (await api.get(`${path}/health`)).outageState === 'outage_recovered');
    assert.equal((await api.all('/tickets')).length, 4);
  });
});
