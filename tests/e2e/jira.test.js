import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Jira, JiraSite, START_FIELD, expectLoad, fleetForSuite, issue, person, range, request, runCron, until } from './support/index.js';

const tasksAt = (percent) => ({ 12: [0, 0, percent, 'NONE'] });

describe('Jira', { concurrency: 4 }, () => {
  const fleet = fleetForSuite({
    roles: ['ingress', 'worker', 'worker'],
    settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', JIRA_PAGES_PER_JOB: 10 },
  });

  async function connect(options) {
    const api = await fleet.tenant();
    return { api, ann: await person(api, 'ann'), jira: await Jira.connect(api, options) };
  }

  async function connectTo(t, deployment, issues, options) {
    const site = Object.assign(await new JiraSite(deployment).listen(), { issues });
    t.after(() => site.close());
    return { site, ...(await connect({ site, ...options })) };
  }

  /** Each weighs 0.1%. */
  const smallIssues = (count, apart = 0) => range(count).map((n) => issue(n, 'ann', { timeoriginalestimate: 36, second: n * apart }));
  const taskCount = (jira, where = 'true') => fleet.count(`hookfleet.external_tasks WHERE connection_id = '${jira.id}' AND ${where}`);

  it('takes a signature or the bare secret, and the query only where that is allowed', async () => {
    const { api, jira } = await connect();
    const statusOf = async (headers, query = '') => (await request('POST', api.url + jira.path + query, { body: {}, headers })).status;
    const query = `?user_id=x&secret=${encodeURIComponent(jira.secret)}`;
    assert.deepEqual((await jira.send({})).json, { data: { status: 'accepted', connectionId: jira.id } });
    assert.equal(await statusOf({ 'x-jira-webhook-signature': jira.secret }), 200);
    assert.equal(await statusOf({ 'x-jira-webhook-signature': 'wrong' }), 401);
    assert.equal(await statusOf({ 'x-hub-signature': `sha256=${'0'.repeat(64)}` }), 401);
    assert.equal(await statusOf({}, query), 401);
    await api.patch(`/integrations/${jira.id}`, { config: { allowQuerySecret: true } });
    assert.equal(await statusOf({ 'x-original-uri': jira.path + query }, query), 200);
    assert.equal(await statusOf({}, '?secret=wrong'), 401);
    await until('the events', async () => (await api.get('/events', { status: 'skipped_duplicate' })).length === 2);
    assert.equal(await fleet.count("hookfleet.events WHERE headers::text LIKE '%of-jira%'"), 0);
    await api.patch(`/integrations/${jira.id}`, { status: 'PAUSED' });
    assert.equal((await jira.send({})).status, 403);
  });

  it('has one connection for each site, and keeps its settings out of JQL', async () => {
    const { api } = await connect();
    const attempt = (fields) => api.call('POST', '/integrations', { integration: 'jira', baseUrl: 'https://other.example.com', ...fields });
    assert.equal((await attempt({ baseUrl: 'https://JIRA.example.com/' })).status, 409);
    assert.match((await attempt({ baseUrl: null })).json.error.message, /^baseUrl/);
    assert.match((await attempt({ config: { projects: ['A" OR key = "B'] } })).json.error.message, /^config\.projects\[0\]/);
    assert.equal((await attempt({})).status, 201);
  });

  it('follows an issue through a move, late and partial bodies, and its deletion', async () => {
    const { api, ann, jira } = await connect({ config: { projects: ['OTHER'] } });
    const bob = await person(api, 'bob');
    assert.equal(await jira.tell(issue(1, 'ann'), 'jira:issue_created'), 'processed');
    await expectLoad(api, ann, tasksAt(50));
    assert.equal(await jira.tell(issue(1, 'bob', { second: 9, project: 'NEW' })), 'processed');
    assert.equal(await jira.tell(issue(1, 'ann', { second: 5 })), 'skipped_stale');
    assert.equal(await jira.tell({ id: '10001', fields: { assignee: null } }, 'comment_created'), 'skipped_ignored');
    assert.equal(await jira.tell({ id: 10001, fields: { timeoriginalestimate: 7200 } }), 'processed');
    await expectLoad(api, bob, tasksAt(25));
    await expectLoad(api, ann, {});
    const { key, project, summary } = await jira.task(1);
    assert.deepEqual([key, project, summary], ['NEW-1', 'NEW', 'Sample task 1']);

    assert.equal(await jira.tell(issue(1, 'bob', { second: 9 }), 'jira:issue_deleted'), 'processed');
    assert.equal(await jira.tell(issue(1, 'bob', { second: 9 })), 'skipped_stale');
    await expectLoad(api, bob, {});
    assert.equal((await jira.task(1)).noLoadReason, 'deleted');
  });

  it('takes only the very same body for a duplicate, and forgets it after 30 days', async () => {
    const { api, jira } = await connect();
    const body = jira.body(issue(1, 'ann'));
    const original = await jira.event(body);
    assert.equal((await jira.event(body)).duplicateOf, original.id);
    assert.equal((await jira.event({ ...body, issue: issue(1, 'bob') })).status, 'processed');
    assert.equal((await jira.event('{"webhookEvent": "jira:issue_upd')).status, 'parse_error');
    assert.equal((await jira.event(jira.body({ key: 'IF-1' }))).errorMessage, 'issue.id is missing, or is no id');

    await fleet.sql(`UPDATE hookfleet.events SET processed_at = now() - interval '29 days' WHERE connection_id = '${jira.id}';
      UPDATE hookfleet.events SET processed_at = now() - interval '31 days' WHERE id = '${original.id}'`);
    assert.deepEqual((await runCron(fleet.operator, 'jira-clean-up', '/fleet/crons')).result, { deleted: 1 });
    assert.equal((await api.get('/events')).length, 4);
    assert.equal((await jira.event(body)).status, 'processed');
  });

  it('lets an unreadable date or estimate cost only that task its load, visibly', async () => {
    const { api, ann, jira } = await connect();
    const odd = [{ due: '2025-02-30' }, { start: 'soon' }, { timeoriginalestimate: '3d' }, { start: '2015-03-01' }, { due: null }, { hours: 0 }, {}];
    for (const [n, fields] of odd.entries()) assert.equal(await jira.tell(issue(n, 'ann', fields)), 'processed');
    assert.deepEqual((await api.get('/external-tasks')).reverse().map((task) => [task.noLoadReason, ...task.unreadable]), [
      ['unreadable', 'dueDate'], ['unreadable', 'startDate'], ['unreadable', 'estimateHours'], ['too_long'], ['undated'], ['unestimated'], [null],
    ]);
    await expectLoad(api, ann, tasksAt(50));
    await jira.tell({ id: '10002', fields: { summary: 'Still unreadable' } });
    assert.deepEqual((await jira.task(2)).unreadable, ['estimateHours']);
    await jira.tell({ id: '10002', fields: { timeoriginalestimate: 3600 } });
    await expectLoad(api, ann, tasksAt(62.5));
  });

  it('drops the load of a connection that is disconnected', async () => {
    const { api, ann, jira } = await connect();
    await jira.tell(issue(1, 'ann'));
    await expectLoad(api, ann, tasksAt(50));
    await api.delete(`/integrations/${jira.id}`);
    await expectLoad(api, ann, {});
    assert.equal(await taskCount(jira), 0);
  });

  for (const deployment of ['cloud', 'datacenter']) {
    it(`passes 600 issues of one instant, over several jobs, on ${deployment}`, async (t) => {
      const issues = [...smallIssues(600), issue(600, 'ann', { project: 'OTHER' })];
      const { api, ann, jira, site } = await connectTo(t, deployment, issues, { config: { projects: ['IF', 'AS'] } });
      site.interfere = () => site.searches.length % 7 === 0 && { status: 429, headers: { 'retry-after': '0' } };
      await jira.sync();
      await expectLoad(api, ann, tasksAt(75));
      const last = await until('the last job', async () => {
        const connection = await api.get(`/integrations/${jira.id}`);
        return !connection.lastSyncResult.continues && connection;
      });
      assert.deepEqual([last.lastSyncStatus, last.lastSyncResult.issuesProcessed], ['success', 600]);
    });

    it(`overlaps its cursor, and moves it only past what it stored, on ${deployment}`, async (t) => {
      const { api, jira, site } = await connectTo(t, deployment, smallIssues(100, 3600));
      site.interfere = () => site.searches.length > 1 && { status: 400, body: '{"errorMessages": ["Not today"]}' };
      assert.equal((await jira.sync()).error, 'Jira refused the request: Not today');
      assert.equal((await api.get(`/integrations/${jira.id}`)).status, 'SYNC_FAILED');
      site.interfere = () => {};
      assert.equal((await jira.sync()).status, 'success');
      assert.equal(await taskCount(jira), 100);

      site.issues.splice(99, 0, issue(100, 'ann', { second: 99 * 3600 - 60 })); // indexed late
      assert.equal((await jira.sync()).issuesProcessed, 2);
      await api.patch(`/integrations/${jira.id}`, { config: { startDateField: 'customfield_1' } });
      assert.equal((await jira.sync()).issuesProcessed, 101);
      assert.equal(await taskCount(jira, 'start_date IS NULL'), 101);
    });

    it(`notices a token that expires, even in the middle of a run, on ${deployment}`, async (t) => {
      const { api, jira, site } = await connectTo(t, deployment, smallIssues(50));
      const test = () => api.post(`/integrations/${jira.id}/test`);
      assert.deepEqual(await test(), {
        connected: true, message: 'Connected as Sample bot', dateFields: [{ id: START_FIELD, name: 'Start date', type: 'date' }],
      });
      site.interfere = () => { site.tokenIsGood = site.searches.length < 2; };
      assert.equal((await jira.sync()).status, 'error');
      assert.equal((await api.get(`/integrations/${jira.id}`)).status, 'ERROR');
      assert.equal((await test()).connected, false);
      assert.equal(await jira.tell(issue(99, 'ann')), 'processed');
      Object.assign(site, { tokenIsGood: true, interfere: () => {} });
      assert.equal((await jira.sync()).status, 'success');
      assert.equal(await taskCount(jira), 51);
      assert.ok(!(fleet.logs() + JSON.stringify(await api.get('/audit-log'))).includes(jira.token));
    });

    it(`repeats no credentials that a complaint echoes, on ${deployment}`, async (t) => {
      const { api, jira, site } = await connectTo(t, deployment, []);
      await api.patch(`/integrations/${jira.id}`, { secrets: { apiToken: `${jira.token}\n` } });
      site.interfere = () => {
        const complaint = `${jira.token} in ${site.requests.at(-1).headers.authorization}`;
        return { status: 400, body: JSON.stringify({ errorMessages: [complaint] }) };
      };
      assert.match((await jira.sync()).error, /^Jira refused the request: \*\*\* in (Basic|Bearer) \*\*\*$/);
    });

    it(`sweeps away what is gone, with good credentials only, on ${deployment}`, async (t) => {
      const issues = range(3).map((n) => issue(n, 'ann', { hours: 1, second: n * 3600 }));
      const { api, ann, jira, site } = await connectTo(t, deployment, issues);
      await jira.sync();
      await jira.tell(issue(9, 'ann', { hours: 1, project: 'HIDDEN' }));
      site.remove('10000');
      site.interfere = ({ route }) => { site.tokenIsGood = !route.startsWith('issue/'); };
      await runCron(api, 'jira-sweep');
      assert.equal(await taskCount(jira, 'deleted_at IS NULL'), 4);

      // The list is throttled, and then has a gap.
      const replies = [429, { status: 200, body: '{"issues": [{"id": "10002"}], "total": 1, "isLast": true}' }];
      Object.assign(site, { tokenIsGood: true, interfere: () => replies.shift() });
      const { issuesChecked, issuesGone } = (await runCron(api, 'jira-sweep')).result;
      assert.deepEqual([issuesChecked, issuesGone], [2, 1]);
      await expectLoad(api, ann, tasksAt(37.5));
      site.issues = issues;
      await runCron(api, 'jira-sweep');
      await expectLoad(api, ann, tasksAt(50));
    });
  }

  it('sweeps a task that only a webhook told of, if polling has seen its project', async (t) => {
    const { api, jira } = await connectTo(t, 'cloud', [issue(1, 'ann')]);
    await jira.sync();
    await jira.tell(issue(2, 'ann'));
    await jira.tell(issue(3, 'ann', { project: 'HIDDEN' }));
    await runCron(api, 'jira-sweep');
    const tasks = await Promise.all([1, 2, 3].map((n) => jira.task(n)));
    assert.deepEqual(tasks.map((task) => task.noLoadReason), [null, 'deleted', null]);
  });

  it('lets no lagging poll undo a webhook that has no `updated`', async (t) => {
    const { jira, site } = await connectTo(t, 'cloud', [issue(1, 'old', { second: 1 })]);
    await jira.tell(issue(1, 'ann', { second: 10 }));
    await jira.tell(issue(1, 'bob', { updated: undefined }));
    await jira.sync();
    assert.deepEqual((await jira.task(1)).assigneeIds, ['bob']);
    site.edit(issue(1, 'new', { second: 20 }));
    await jira.sync();
    assert.deepEqual((await jira.task(1)).assigneeIds, ['new']);
  });

  it('keeps an address that Jira hides, for as long as the assignee is the same', async (t) => {
    const { api, jira } = await connectTo(t, 'cloud', [issue(1, 'id-1', { second: 5 }), issue(2, 'id-1', { second: 5 })]);
    const { id } = await api.post('/resources', { name: 'Bob', email: 'bob@example.com' });
    const assignee = { accountId: 'id-1', name: 'bob', emailAddress: 'bob@example.com' };
    await jira.tell(issue(1, null, { assignee }));
    await jira.sync();
    assert.equal((await jira.task(1)).resourceId, id);
    await jira.tell(issue(2, null, { assignee }));
    await expectLoad(api, id, { 12: [0, 0, 100, 'WARNING'] });
    await jira.tell(issue(1, 'id-10', { second: 9 }));
    await jira.tell(issue(2, null, { second: 9 }));
    await expectLoad(api, id, {});
  });

  it('skips no issue of Data Center\'s when others are edited during the scan', async (t) => {
    const { jira, site } = await connectTo(t, 'datacenter', smallIssues(100, 3600));
    site.interfere = () => {
      if (site.searches.length === 2) for (const n of range(10)) site.edit(issue(n, 'bob', { second: 200 * 3600 }));
    };
    assert.equal((await jira.sync()).issuesProcessed, 110);
    assert.equal(await taskCount(jira), 100);
    assert.equal(await taskCount(jira, "assignee_ids = '{bob}'"), 10);
  });

  it('skips no issue of Data Center\'s between two that have no id', async (t) => {
    const { jira, site } = await connectTo(t, 'datacenter', smallIssues(50));
    for (const n of [39, 45]) delete site.issues[n].id;
    const { issuesProcessed, issuesFailed } = await jira.sync();
    assert.deepEqual([issuesProcessed, issuesFailed, await taskCount(jira)], [48, 2, 48]);
    site.issues = smallIssues(50);
    assert.deepEqual([(await jira.sync()).status, await taskCount(jira)], ['success', 50]);
  });

  it('fails a sync whose pages never end, and keeps what it read', async (t) => {
    const { api, jira, site } = await connectTo(t, 'cloud', []);
    const issues = smallIssues(2);
    site.interfere = () => ({ status: 200, body: JSON.stringify({ issues, nextPageToken: `fresh-${site.searches.length}` }) });
    await jira.sync();
    await until('the failure', async () => (await api.get(`/integrations/${jira.id}`)).statusReason === "Jira's search repeats its pages");
    assert.equal(await taskCount(jira), 2);
  });

  it('follows its connection to another site, whose issues are older', async (t) => {
    const { api, ann, jira } = await connectTo(t, 'cloud', [issue(1, 'bob', { second: 9000 }), issue(2, 'ann', { second: 9000 })]);
    await jira.sync();
    const other = Object.assign(await new JiraSite().listen(), { issues: [issue(1, 'ann', { hours: 1 })] });
    t.after(() => other.close());
    await api.patch(`/integrations/${jira.id}`, { baseUrl: other.url, secrets: { apiToken: jira.token } });
    await jira.sync();
    await runCron(api, 'jira-sweep');
    await expectLoad(api, ann, tasksAt(12.5));
  });

  it('fails a sweep whose pages repeat, and deletes nothing', async (t) => {
    const { api, jira, site } = await connectTo(t, 'cloud', smallIssues(2));
    await jira.sync();
    site.interfere = () => ({ status: 200, body: JSON.stringify({ issues: [{ id: '7' }], nextPageToken: `fresh-${site.searches.length}` }) });
    assert.match((await runCron(api, 'jira-sweep')).error, /does not come to an end/);
    assert.ok(site.searches.length < 100, `${site.searches.length} searches`);
    assert.equal(await taskCount(jira, 'deleted_at IS NULL'), 2);
  });

  it('makes a run partial for one bad issue, which goes to the dead-letter queue', async (t) => {
    const issues = [issue(1, 'ann', { hours: 1 }), issue(2, 'ann', { updated: 'never' }), issue(3, 'ann', { hours: 1 })];
    const { api, ann, jira } = await connectTo(t, 'cloud', issues);
    const { status, issuesProcessed, issuesFailed } = await jira.sync();
    assert.deepEqual([status, issuesProcessed, issuesFailed], ['partial', 2, 1]);
    await expectLoad(api, ann, tasksAt(25));
    const [event] = await api.settled(1);
    assert.deepEqual([event.status, event.errorMessage], ['dead_letter', 'issue 10002 has no readable fields.updated']);
    assert.equal((await api.get('/audit-log', { action: 'connection.synced' }))[0].details.status, 'partial');
    await until('the metrics', async () => {
      const text = (await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${api.key}` } })).text;
      return /last_syncs\{integration="jira",status="partial"\} 1/.test(text) && text.includes('service="jira",operation="search"');
    });
    await until('the dead job', async () => (await fleet.cli(['dlq', 'list'])).stdout.includes(event.id));
  });

  it('runs one sync at a time, whoever asks, and revives no issue that was just deleted', async (t) => {
    const { api, jira, site } = await connectTo(t, 'cloud', smallIssues(100));
    await jira.tell(site.issues[0], 'jira:issue_deleted');
    await Promise.all([jira.sync(), runCron(api, 'jira-poll'), jira.sync()]);
    const tokens = site.searches.map((search) => search.nextPageToken ?? '');
    assert.match(tokens.join(), /^(,after-40,after-80,?){3,4}$/);
    assert.equal(await taskCount(jira, 'deleted_at IS NULL'), 99);
  });
});
