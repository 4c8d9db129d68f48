import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Random } from '../chaos/random.js';
import { Jira, Receiver, expectLoad, fleetForSuite, inParallel, issue, loadOf, person, range, runCron, until } from './support/index.js';

const march = (day) => `2025-03-${String(day).padStart(2, '0')}`;
const HALF = { 12: [0, 0, 50, 'NONE'] };

describe('load', { concurrency: 4 }, () => {
  const fleet = fleetForSuite({
    roles: ['ingress', 'worker', 'worker', 'worker'],
    settings: { HOOKFLEET_BATCH_SIZE: 10, HOOKFLEET_ALLOW_NETS: '127.0.0.1' },
  });

  async function team() {
    const api = await fleet.tenant();
    const ann = await person(api, 'ann');
    const configure = (fields) => api.patch(`/workspaces/${api.slug}/modules/resource_intelligence`, fields);
    const allocate = (percent, first, last, fields, headers) => api.call('POST', '/allocations',
      { resourceId: ann, type: 'HARD', percent, startDate: march(first), endDate: march(last), ...fields }, headers);
    return { api, ann, configure, allocate, jira: await Jira.connect(api) };
  }

  const ofTenant = (api) => `tenant_id = (SELECT id FROM hookfleet.tenants WHERE slug = '${api.slug}')`;
  const calculated = (api) => until('the workers', async () => !(await fleet.count(`hookfleet.load_changes WHERE ${ofTenant(api)}`)));

  it('merges tasks with allocations, and shows what makes up a day', async () => {
    const { api, ann, jira, allocate } = await team();
    const hard = (await allocate(50, 11, 12)).json.data;
    await allocate(30.5, 12, 13, { type: 'SOFT' });
    await allocate(90, 1, 31, { type: 'GHOST' });
    await jira.tell(issue(1, 'ann', { hours: 8, due: march(14) }));
    await expectLoad(api, ann, {
      11: [50, 0, 0, 'NONE'], 12: [50, 30.5, 33.33, 'WARNING'], 13: [0, 30.5, 33.33, 'NONE'], 14: [0, 0, 33.33, 'NONE'],
    });

    const day = await api.get(`/resources/${ann}/load/${march(12)}`);
    assert.equal(day.totalLoadPercent, 113.83);
    assert.deepEqual(day.allocations.map(({ type, percent }) => [type, percent]), [['HARD', 50], ['SOFT', 30.5]]);
    assert.deepEqual(day.externalTasks.map(({ key, percent }) => [key, percent]), [['IF-1', 33.33]]);
    assert.deepEqual((await api.get(`/resources/${ann}/load/${march(15)}`)).externalTasks, []);

    await api.patch(`/allocations/${hard.id}`, { startDate: march(1), endDate: march(1) });
    await api.delete(`/allocations/${(await api.get('/allocations', { type: 'SOFT' }))[0].id}`);
    await jira.tell(issue(1, 'ann', { done: true }));
    await expectLoad(api, ann, { 1: [50, 0, 0, 'NONE'] });
  });

  it('follows a change of capacity, thresholds or working days', async () => {
    const { api, ann, jira, configure } = await team();
    await jira.tell(issue(1, 'ann', { hours: 20, start: null, due: march(10) })); // a Monday
    const each = (days, ...figures) => Object.fromEntries(days.map((day) => [day, [0, 0, ...figures]]));
    await expectLoad(api, ann, each([6, 7, 8, 9, 10], 50, 'NONE'));
    await api.patch(`/resources/${ann}`, { capacityHoursPerWeek: 22.5 });
    await expectLoad(api, ann, each([6, 7, 8, 9, 10], 88.89, 'WARNING'));
    await configure({ config: { criticalThreshold: 88.88, workingDays: ['MON', 'TUE', 'WED', 'THU', 'FRI'] } });
    await expectLoad(api, ann, each([4, 5, 6, 7, 10], 88.89, 'CRITICAL'));
    await jira.tell(issue(1, null));
    await expectLoad(api, ann, {});
  });

  it('matches by id and then by e-mail, whenever the people change', async () => {
    const { api, jira } = await team();
    await jira.tell(issue(1, null, { assignee: { key: 'JIRAUSER7', name: 'bob', emailAddress: 'Bob@Example.com' } }));
    await jira.tell(issue(2, null));
    const unmatched = async () => (await api.get('/external-tasks', { unmatched: true })).map(({ key }) => key);
    assert.deepEqual(await unmatched(), ['IF-1']);

    const byEmail = await person(api, 'by e-mail', { email: 'bob@example.COM' });
    await expectLoad(api, byEmail, HALF);
    assert.deepEqual(await unmatched(), []);
    const byName = await person(api, 'bob');
    await expectLoad(api, byName, HALF);
    await expectLoad(api, byEmail, {});
    assert.equal((await api.call('PATCH', `/resources/${byEmail}`, { externalIds: ['bob'] })).status, 409);

    await api.delete(`/resources/${byName}`);
    await expectLoad(api, byEmail, HALF);
    await calculated(api);
    assert.equal(await fleet.count(`hookfleet.daily_load WHERE resource_id = '${byName}'`), 0);
  });

  it('rewrites only the days that a change touches', async () => {
    const { api, ann, jira } = await team();
    await jira.tell(issue(1, 'ann'));
    await expectLoad(api, ann, HALF);
    await fleet.sql(`UPDATE hookfleet.daily_load SET task_percent = 1 WHERE resource_id = '${ann}'`);
    await jira.tell(issue(1, 'ann', { summary: 'Renamed' }));
    await jira.tell(issue(2, 'ann', { start: march(13), due: march(13) }));
    await expectLoad(api, ann, { 12: [0, 0, 1, 'NONE'], 13: HALF[12] });
  });

  it('holds the hard cap and asks for a justification, naming the day and the figure', async () => {
    const { api, jira, allocate } = await team();
    await jira.tell(issue(1, 'ann', { hours: 3.2 }));
    await jira.tell(issue(2, 'ann', { hours: 3.2 }));
    const { code, message, date, projectedPercent, limitPercent } = (await allocate(30.01, 1, 20, { justification: 'x' })).json.error;
    assert.deepEqual([code, date, projectedPercent, limitPercent], ['HARD_CAP_EXCEEDED', march(12), 110.01, 110]);
    assert.match(message, /2025-03-12 would be 110\.01%/);
    assert.equal((await allocate(21, 1, 20, { justification: ' ' })).json.error.code, 'JUSTIFICATION_REQUIRED');
    assert.deepEqual(await api.get('/allocations'), []);

    const replies = await inParallel(range(12), () => allocate(10, 1, 20, { type: 'SOFT', justification: 'launch' }));
    assert.equal(replies.filter(({ status }) => status === 201).length, 3);
    const ghost = (await allocate(500, 1, 20, { type: 'GHOST' })).json.data;
    assert.equal((await api.call('PATCH', `/allocations/${ghost.id}`, { type: 'HARD' })).json.error.code, 'HARD_CAP_EXCEEDED');

    // Jira is not governed, and easing what it overloads is always allowed.
    await jira.tell(issue(3, 'ann'));
    const path = `/allocations/${replies.find(({ status }) => status === 201).json.data.id}`;
    await api.patch(path, { percent: 5, endDate: march(25) });
    assert.equal((await api.call('PATCH', path, { percent: 6 })).status, 400);
  });

  it('books once for a repeated Idempotency-Key', async () => {
    const { api, allocate } = await team();
    const send = () => allocate(60, 1, 2, {}, { 'idempotency-key': 'one' });
    assert.equal((await send()).json.data.id, (await send()).json.data.id);
    assert.equal((await api.get('/allocations')).length, 1);
  });

  it('tells subscribers of each day that becomes CRITICAL, once', async (t) => {
    const { api, ann, jira } = await team();
    const receiver = await Receiver.forTest(t);
    await api.post('/endpoints', { url: receiver.url, topics: ['resource.critical'] });
    await jira.tell(issue(1, 'ann', { hours: 20, due: march(13) }));
    const { type, data } = JSON.parse((await receiver.received(1))[0].text);
    assert.deepEqual([type, data.subjectId], ['resource.critical', ann]);
    assert.equal(data.message, 'ann is now CRITICAL: 125% on 2025-03-12, and on 1 more day');
    await jira.tell(issue(2, 'ann'));
    await expectLoad(api, ann, { 12: [0, 0, 175, 'CRITICAL'], 13: [0, 0, 125, 'CRITICAL'] });
    assert.equal((await api.get('/notifications')).length, 1);
  });

  it('shows the team in pages, and as CSV that holds no formula', async () => {
    const { api, ann, jira } = await team();
    const odd = await person(api, '=HYPERLINK("x"), Hà', { email: '+1@example.com' });
    await jira.tell(issue(1, 'ann'));
    await expectLoad(api, ann, HALF);
    const days = { from: march(12), to: march(13) };
    const people = await api.all('/load', { ...days, limit: 1 });
    assert.deepEqual(people.map((each) => [each.resourceId, each.days.map((day) => day.totalLoadPercent)]), [[odd, [0, 0]], [ann, [50, 0]]]);

    const { text, headers } = await api.call('GET', `/load.csv?${new URLSearchParams(days)}`);
    assert.equal(headers['content-type'], 'text/csv; charset=utf-8');
    assert.ok(text.startsWith('\uFEFFresourceId,name,'));
    assert.deepEqual(text.split('\r\n').slice(2, 4), [
      `${odd},"'=HYPERLINK(""x""), Hà","'+1@example.com",2025-03-13,0,0,0,0,NONE`,
      `${ann},"ann",,2025-03-12,0,0,50,50,NONE`,
    ]);
  });

  it('refuses a range that is backwards, too long or no range, and settings that are none', async () => {
    const { api, ann, allocate } = await team();
    for (const path of [`/resources/${ann}/load`, '/load', '/load.csv']) {
      for (const query of ['from=2025-03-02&to=2025-03-01', 'from=2025-01-01&to=2028-01-02', 'from=2025-02-30']) {
        assert.equal((await api.call('GET', `${path}?${query}`)).status, 400, `${path}?${query}`);
      }
    }
    assert.equal((await api.get(`/resources/${ann}/load`, { from: '2025-01-01', to: '2028-01-01' })).length, 1096);
    assert.match((await allocate(10, 2, 1)).json.error.message, /^endDate/);
    assert.match((await allocate(10, 1, 1, { endDate: '2036-01-01' })).json.error.message, /^endDate/);
    assert.match((await allocate(0, 1, 1)).json.error.message, /^percent/);
    const reply = await api.call('PATCH', `/workspaces/${api.slug}/modules/resource_intelligence`, { config: { hardCap: '110' } });
    assert.match(reply.json.error.message, /^config\.hardCap/);
  });

  it('is all behind its module, and loses nothing while that is off', async () => {
    const { api, ann, jira, configure } = await team();
    await configure({ enabled: false });
    const { paths } = (await fleet.request('GET', '/api/openapi.json')).json;
    const guarded = Object.keys(paths).filter((path) => /^\/api\/(resources|allocations|external-tasks|load)\b/.test(path));
    assert.equal(guarded.length, 10);
    for (const path of guarded) {
      for (const method of Object.keys(paths[path])) {
        const { status, json } = await api.call(method.toUpperCase(), path.slice(4).replace('{id}', ann).replace('{date}', march(1)));
        assert.deepEqual([status, json.error.code], [403, 'MODULE_DISABLED'], `${method} ${path}`);
      }
    }
    await api.patch(`/integrations/${jira.id}/polling`, { enabled: true });
    assert.equal((await api.call('POST', `/integrations/${jira.id}/sync-now`)).json.error.code, 'MODULE_DISABLED');
    const event = await jira.event(jira.body(issue(1, 'ann')));
    assert.equal(event.status, 'skipped_kill_switch');
    await configure({ enabled: true });
    await api.post(`/events/${event.id}/replay`);
    await expectLoad(api, ann, HALF);
  });

  it('catches up on a change whose job was lost', async () => {
    const { api, ann, jira } = await team();
    await jira.tell(issue(1, 'ann'));
    await expectLoad(api, ann, HALF);
    await fleet.sql(`BEGIN; SET LOCAL hookfleet.load_waits = 'true';
      UPDATE hookfleet.resources SET weekly_hours = 80 WHERE id = '${ann}';
      UPDATE hookfleet.load_changes SET id = hookfleet.first_id_at(now() - interval '2 minutes') WHERE resource_id = '${ann}'; COMMIT`);
    const { text } = await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${api.key}` } });
    assert.ok(Number(/^hookfleet_load_oldest_change_age_seconds (.+)/m.exec(text)[1]) >= 120);
    await runCron(fleet.operator, 'load-catch-up', '/fleet/crons');
    await expectLoad(api, ann, { 12: [0, 0, 25, 'NONE'] });
  });

  it('lets a person be removed while their allocation is changed', async () => {
    const { api, allocate } = await team();
    for (const n of range(25)) {
      const resourceId = await person(api, `leaver-${n}`);
      const { id } = (await allocate(10, 1, 2, { resourceId })).json.data;
      const [changed, removed] = await Promise.all([api.call('PATCH', `/allocations/${id}`, { percent: 40 }), api.call('DELETE', `/resources/${resourceId}`)]);
      assert.deepEqual([[200, 404].includes(changed.status), removed.status], [true, 200], changed.text);
    }
  });

  it('ends, after changes in any order and at once, as a calculation from scratch does', async () => {
    const random = new Random(process.env.SEED ?? 1, 'load');
    const pick = (count) => random.between(0, count);
    const names = range(4).map((n) => `p${n}`);
    const people = names.map((name) => ({ name, externalIds: [name], capacityHoursPerWeek: 20 + pick(21) }));
    const config = { hardCap: 99999, justificationThreshold: 99999, warningThreshold: 30, workingDays: ['MON', 'WED', 'SAT'] };
    const versions = range(30).map((n) => range(5).map((second) => issue(n, names[pick(5)], {
      second, hours: pick(30) / 3, start: pick(3) ? march(1 + pick(28)) : null, due: march(1 + pick(28)), done: !pick(8),
    })));
    const isDeleted = (n) => n % 7 === 0;
    const bookings = people.map(() => ({ type: pick(2) ? 'HARD' : 'SOFT', percent: 1 + pick(40), startDate: march(1 + pick(9)), endDate: march(10 + pick(9)) }));

    const [busy, calm] = [await team(), await team()];
    await calm.configure({ config });
    await busy.configure({ config: { hardCap: 99999, justificationThreshold: 99999 } });
    const ids = { busy: [], calm: [] };
    const changes = [
      () => busy.configure({ config }),
      ...versions.flat().map((version) => () => busy.jira.send(busy.jira.body(version))),
      ...versions.filter((_, n) => isDeleted(n)).map((all) => () => busy.jira.send(busy.jira.body(all[4], 'jira:issue_deleted'))),
      ...people.map((fields, n) => async () => {
        const id = ids.busy[n] = await person(busy.api, `not yet ${n}`);
        const booked = await busy.api.post('/allocations', { ...bookings[0], resourceId: id });
        await busy.api.patch(`/resources/${id}`, fields);
        await busy.api.patch(`/allocations/${booked.id}`, bookings[n]);
      }),
    ];
    const shuffled = changes.map((change) => [random.fraction(), change]).sort(([a], [b]) => a - b);
    await inParallel(shuffled, ([, change]) => change(), 12);

    const survivors = versions.filter((_, n) => !isDeleted(n));
    await inParallel(survivors, (all) => calm.jira.send(calm.jira.body(all[4])));
    await calm.api.settled(survivors.length);
    for (const [n, fields] of people.entries()) {
      ids.calm[n] = (await calm.api.post('/resources', fields)).id;
      await calm.api.post('/allocations', { ...bookings[n], resourceId: ids.calm[n] });
    }
    await busy.api.settled(changes.length - people.length - 1);
    await Promise.all([calculated(busy.api), calculated(calm.api)]);
    for (const n of range(people.length)) {
      const expected = await loadOf(calm.api, ids.calm[n]);
      assert.ok(Object.values(expected).some(([, , tasks]) => tasks > 0));
      assert.deepEqual(await loadOf(busy.api, ids.busy[n]), expected);
    }
  });
});
