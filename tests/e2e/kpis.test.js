import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Pancake, ageEvents, fleetForSuite, idAt, lead, range, runCron, until } from './support/index.js';

describe('KPIs and the ageing of events', () => {
  const fleet = fleetForSuite();

  async function connect(count) {
    const api = await fleet.tenant();
    const pancake = await Pancake.connect(api, { telesales: 1 });
    const events = [];
    for (const n of range(count)) events.push(await pancake.event(lead(n)));
    const tenantId = await fleet.sql(`SELECT id FROM hookfleet.tenants WHERE slug = '${api.slug}'`);
    return { api, pancake, events, tenantId, own: `tenant_id = '${tenantId}'` };
  }

  it('counts business hours', async () => {
    const cases = [
      ['05 09:00', '05 09:30', '08:00', '22:00', 1800],
      ['05 06:00', '05 07:00', '08:00', '22:00', 0],
      ['05 21:30', '06 08:15', '08:00', '22:00', 2700],
      ['05 23:00', '08 07:00', '08:00', '22:00', 2 * 14 * 3600],
      ['05 10:00', '05 09:00', '08:00', '22:00', 0],
      ['05 21:00', '06 07:00', '22:00', '06:00', 8 * 3600],
      ['05 23:59', '06 00:01', '00:00', '24:00', 120],
    ];
    for (const [from, to, opens, closes, seconds] of cases) {
      const sql = `SELECT hookfleet.business_seconds('2026-01-${from}+07', '2026-01-${to}+07', 'Asia/Ho_Chi_Minh', '${opens}', '${closes}')`;
      assert.equal(Number(await fleet.sql(sql)), seconds, `${from} to ${to}`);
    }
  });

  it('works out the six, without tests, skips or other tenants', async () => {
    const { api, pancake, events, tenantId, own } = await connect(5);
    await api.patch(`/tenants/${api.slug}`, { opensAt: '00:00', closesAt: '00:00' });
    await pancake.event(lead(5, { source: ['unmapped'] }));
    await pancake.event(lead(0));
    await pancake.event('not JSON');
    assert.equal((await api.patch(`/events/${events[4].id}`, { isTest: true })).isTest, true);
    assert.equal((await api.get(`/tickets/${events[4].ticketId}`)).isTest, true);
    await fleet.sql(`
      UPDATE hookfleet.events SET processed_at = received_at + (ARRAY[10, 20, 30, 40, 200, 301])[right(record_id, 1)::int + 1] * interval '1 s'
      WHERE ${own} AND status = 'processed';
      UPDATE hookfleet.tickets SET first_response_at = created_at + interval '10 minutes' WHERE id = '${events[0].ticketId}';
      UPDATE hookfleet.tickets SET first_response_at = created_at + interval '30 minutes' WHERE id IN ('${events[1].ticketId}', '${events[4].ticketId}');
      INSERT INTO hookfleet.outages (tenant_id, connection_id, silent_since, started_at, ended_at)
      SELECT '${tenantId}', '${pancake.id}', start, start, start + minutes * interval '1 minute'
      FROM (VALUES (1, 4), (2, 5), (40, 90), (0, NULL)) AS outage (days, minutes), LATERAL (SELECT now() - days * interval '1 day') AS began (start)`);

    const figures = async (client, query) => Object.values(await client.get('/kpis', query)).map((kpi) => Object.values(kpi).slice(0, -2));
    assert.deepEqual(await figures(api), [[38.5, 4, 1], [29, 2], [80, 5], [83.333, 6], [0, 0, 0], [4.5, 2]]);
    const nothing = [[null, 0, 0], [null, 0], [null, 0], [null, 0], [0, 0, 0], [null, 0]];
    assert.deepEqual(await figures(await fleet.tenant()), nothing);
    assert.deepEqual(await figures(api, { from: '1960-01-01', to: '2020-01-01' }), nothing);
    assert.equal((await api.call('GET', '/kpis?from=2026-01-02&to=2026-01-01')).status, 400);
    assert.equal((await api.get('/outages', { isOngoing: false })).length, 3);
  });

  it('retries a dead event three times, and afresh after a replay', async () => {
    const { api, pancake, tenantId } = await connect(0);
    await fleet.sql(`ALTER TABLE hookfleet.tickets ADD CONSTRAINT broken CHECK (tenant_id <> '${tenantId}') NOT VALID`);
    const { id } = await pancake.event(lead(1));
    const outcome = () => until('an outcome', async () => {
      const { status, retryCount } = await api.get(`/events/${id}`);
      return status !== 'received' && `${status} ${retryCount}`;
    });
    for (const expected of ['dead_letter 1', 'dead_letter 2', 'dead_letter 3', 'permanently_failed 3']) {
      await runCron(api, 'dead-event-retry');
      assert.equal(await outcome(), expected);
    }
    await api.post(`/events/${id}/replay`);
    assert.equal(await outcome(), 'dead_letter 0');
    await fleet.sql('ALTER TABLE hookfleet.tickets DROP CONSTRAINT broken');
    assert.deepEqual((await runCron(api, 'dead-event-retry')).result, { retried: 1, permanentlyFailed: 0 });
    assert.equal(await outcome(), 'processed 1');
  });

  it('hides test events after a day, and keeps their rows', async () => {
    const { api, pancake, own } = await connect(1);
    await pancake.event(lead(1, { is_test: true }));
    await ageEvents(fleet, own, '2 hours');
    await pancake.event(lead(2, { is_test: true }));
    await ageEvents(fleet, own, '23 hours');
    assert.deepEqual((await runCron(api, 'test-event-cleanup')).result, { hidden: 1 });
    assert.deepEqual((await api.get('/events')).map((event) => event.recordId), ['record-2', 'record-0']);
    assert.equal(await fleet.count(`hookfleet.events WHERE ${own}`), 3);
  });

  it('archives finished events after 180 days, over several batches', async () => {
    const { api, pancake, tenantId, own } = await connect(3);
    await ageEvents(fleet, `${own} AND record_id <> 'record-2'`, '181 days');
    await ageEvents(fleet, `${own} AND record_id = 'record-2'`, '179 days');
    await fleet.sql(`
      UPDATE hookfleet.events SET status = 'dead_letter' WHERE ${own} AND record_id = 'record-1';
      INSERT INTO hookfleet.events (id, tenant_id, connection_id, received_at, job_type, status, headers, body)
      SELECT ${idAt('old')}, '${tenantId}', '${pancake.id}', old, 'pancake.lead', 'parse_error', '{}', ''
      FROM generate_series(1, 2100), (SELECT now() - interval '200 days') AS long_ago (old)`);
    assert.deepEqual((await runCron(api, 'event-archive')).result, { archived: 2101 });
    assert.deepEqual((await api.get('/events')).map((event) => event.recordId), ['record-2', 'record-1']);
    const [{ id }] = await api.get('/archived-events', { recordId: 'record-0' });
    const archived = await api.get(`/archived-events/${id}`);
    assert.deepEqual([archived.status, archived.connectionId, JSON.parse(archived.body)], ['processed', pancake.id, lead(0)]);
    assert.ok(!Object.keys(archived).some((name) => name.startsWith('_')));
  });

  it('deletes history that has been kept long enough, and no other', async () => {
    const { pancake, tenantId } = await connect(0);
    const [tenant, connection] = [`'${tenantId}'`, `'${pancake.id}'`];
    const kinds = {
      notifications: [730, `notifications (id, tenant_id, topic, message) SELECT id, ${tenant}, 'a.b', ''`],
      auditEntries: [730, `audit_log (id, tenant_id, actor, action) SELECT id, ${tenant}, 'system', 'a.b'`],
      outages: [730, `outages (id, tenant_id, connection_id, silent_since, started_at, ended_at) SELECT id, ${tenant}, ${connection}, at, at, at`],
      recoveredRecords: [730, `recovered_records SELECT ${tenant}, ${connection}, at, at, 'r', 'polled'`],
      archivedEvents: [3650, `archived_events (id, tenant_id, event, headers, body) SELECT id, ${tenant}, '{}', '{}', ''`],
    };
    for (const [days, insert] of Object.values(kinds)) {
      await fleet.sql(`INSERT INTO hookfleet.${insert} FROM (
        SELECT ${idAt('at')} AS id, at FROM unnest(ARRAY[${days - 1}, ${days + 1}]) AS days, LATERAL (SELECT now() - days * interval '1 day') AS past (at)) AS aged`);
    }
    const { result } = await runCron(fleet.operator, 'retention', '/fleet/crons');
    for (const name of Object.keys(kinds)) assert.equal(result[name], 1, name);
  });
});
