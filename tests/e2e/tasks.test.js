import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { describe, it } from 'node:test';

import { Pancake, Receiver, fleetForSuite, lead, range, until } from './support/index.js';

const statusOf = async (client, ...request) => (await client.call(...request)).status;
const titles = async (client, query) => (await client.all('/tasks', query)).map((task) => task.title);
const inMinutes = (minutes) => new Date(Date.now() + minutes * 60_000).toISOString();
const force = (client, task, fields) => client.patch(`/tasks/${task.id}`, { ...fields, force: true });

describe('tasks', () => {
  const fleet = fleetForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });

  async function runCron(name) {
    const [{ id }] = await fleet.operator.get('/fleet/crons', { name });
    const { jobId } = await fleet.operator.post(`/fleet/crons/${id}/run`);
    const { state, error } = await until(`${name} to run`, async () => {
      const { lastRun } = await fleet.operator.get(`/fleet/crons/${id}`);
      return lastRun?.jobId === jobId && lastRun;
    });
    assert.equal(state, 'succeeded', error);
  }

  /** A task with a person in each relation to it. */
  async function cast() {
    const api = await fleet.tenant();
    const roles = ['member', 'member', 'member', 'manager', 'admin'];
    const [creator, assignee, helper, stranger, admin] = await Promise.all(roles.map((role) => api.user(role)));
    const task = await creator.post('/tasks', { title: 'Shared', assigneeId: assignee.userId });
    const path = `/tasks/${task.id}`;
    await creator.post(`${path}/contributors`, { userId: helper.userId, role: 'helper' });
    return { api, creator, assignee, helper, stranger, admin, task, path };
  }

  it('tells a member the names of those whom they can give a task, and no more', async () => {
    const api = await fleet.tenant();
    const [member, agent] = [await api.user('member', { name: 'First' }), await api.user('admin', { name: 'Second', kind: 'agent' })];
    const expected = [{ id: agent.userId, name: 'Second', isActive: true }, { id: member.userId, name: 'First', isActive: true }];
    assert.deepEqual(await member.get('/colleagues'), expected);
    assert.deepEqual(await member.get(`/colleagues/${agent.userId}`), expected[0]);
    assert.equal(await statusOf(agent, 'GET', '/colleagues'), 403);
    assert.equal(await statusOf(await fleet.tenant(), 'GET', `/colleagues/${member.userId}`), 404);
  });

  it('keeps every field, and clears those that may be empty', async () => {
    const { creator, assignee } = await cast();
    const optional = {
      description: 'Gọi lại', assigneeId: assignee.userId, engagementId: randomUUID(), source: [{ dossiers: [1, 2] }],
      slaDeadline: '2031-03-08T07:00:00+00:00', workItemType: 'dossier', workItemId: randomUUID(),
    };
    const given = { title: 'Whole', status: 'review', workflowStage: 'todo', priority: 'urgent', ...optional };
    const { id, createdAt, updatedAt, ...task } = await creator.post('/tasks', given);
    assert.equal(createdAt, updatedAt);
    const stamps = { createdBy: creator.userId, updatedBy: creator.userId, completedBy: null, completedAt: null };
    assert.deepEqual(task, { ...given, ...stamps, isDeleted: false });

    const nulls = Object.fromEntries(Object.keys(optional).map((name) => [name, null]));
    const cleared = await force(creator, { id }, nulls);
    assert.deepEqual(cleared, { ...cleared, ...given, ...nulls });
  });

  it('moves the status with the stage, and records who completed it', async () => {
    const { creator, assignee, task } = await cast();
    const done = await force(assignee, task, { workflowStage: 'done' });
    assert.deepEqual([done.status, done.completedBy, done.completedAt], ['completed', assignee.userId, done.updatedAt]);
    const renamed = await force(creator, task, { title: 'Still done' });
    assert.deepEqual([renamed.updatedBy, renamed.completedBy], [creator.userId, assignee.userId]);
    const reopened = await force(creator, task, { status: 'pending' });
    assert.deepEqual([reopened.workflowStage, reopened.completedBy, reopened.completedAt], ['todo', null, null]);
    const born = await creator.post('/tasks', { title: 'Done already', status: 'completed' });
    assert.deepEqual([born.workflowStage, born.completedBy], ['done', creator.userId]);
  });

  it('lets one of many edits win, and shows the others the current task', async () => {
    const { creator, task, path } = await cast();
    const edit = (n) => creator.call('PATCH', path, { title: `Edit ${n}`, updatedAt: task.updatedAt });
    const replies = await Promise.all(range(8).map(edit));
    const [won, ...lost] = replies.sort((a, b) => a.status - b.status);
    assert.equal(won.status, 200);
    for (const { status, json } of lost) assert.deepEqual([status, json.error.current], [409, won.json.data]);
    assert.equal(await statusOf(creator, 'PATCH', path, { title: 'Blind' }), 400);
    assert.equal(await statusOf(creator, 'PATCH', path, { title: 'Blind', force: false }), 400);
  });

  it('raises updatedAt with every write, even when the clock is behind it', async () => {
    const { creator, task, path } = await cast();
    await fleet.sql(`SET session_replication_role = replica;
      UPDATE hookfleet.tasks SET updated_at = '2099-01-01 00:00:00.000001Z' WHERE id = '${task.id}'`);
    const { updatedAt } = await creator.get(path);
    assert.equal((await creator.patch(path, { updatedAt })).updatedAt, '2099-01-01T00:00:00.000002+00:00');
    assert.equal(await statusOf(creator, 'PATCH', path, { updatedAt }), 409);
  });

  it('points only to users and tickets of its tenant', async () => {
    const [ours, theirs] = [await cast(), await cast()];
    const { ticketId } = await (await Pancake.connect(ours.api, { telesales: 1 })).event(lead(1));
    const ticket = { workItemType: 'ticket', workItemId: ticketId };
    await ours.admin.post('/tasks', { title: 'Follow up', ...ticket });
    assert.deepEqual(await titles(ours.admin, ticket), ['Follow up']);
    for (const fields of [ticket, { workItemId: ticketId }, { assigneeId: ours.helper.userId }]) {
      assert.equal(await statusOf(theirs.admin, 'POST', '/tasks', { title: 'No', ...fields }), 400);
      assert.equal(await statusOf(theirs.admin, 'PATCH', theirs.path, { force: true, ...fields }), 400);
    }
    await ours.api.delete(`/users/${ours.assignee.userId}`);
    await force(ours.creator, ours.task, { assigneeId: ours.assignee.userId });
  });

  it('is read by its owners, contributors and admins, and edited by owners and admins', async () => {
    const { creator, assignee, helper, stranger, admin, path } = await cast();
    for (const [who, read, write] of [[creator, 200, 200], [assignee, 200, 200], [admin, 200, 200], [helper, 200, 403], [stranger, 404, 404]]) {
      assert.equal(await statusOf(who, 'GET', path), read);
      assert.equal(await statusOf(who, 'PATCH', path, { force: true }), write);
      assert.equal(await statusOf(who, 'PATCH', `${path}/contributors/${helper.userId}`, { role: 'advisor' }), write);
      assert.deepEqual(await titles(who, { q: 'shared' }), read === 200 ? ['Shared'] : []);
    }
    assert.equal(await statusOf(helper, 'DELETE', path), 403);
    assert.equal(await statusOf(helper, 'POST', `${path}/contributors`, { userId: stranger.userId, role: 'helper' }), 403);
    assert.equal(await statusOf(assignee, 'PATCH', path, { assigneeId: helper.userId, force: true }), 403);
  });

  it('holds plain SQL to the same rules', async () => {
    const { api, creator, assignee, helper, stranger, admin, task, path } = await cast();
    await creator.post(`${path}/contributors`, { userId: admin.userId, role: 'supervisor' });
    const tenant = await fleet.sql(`SELECT id FROM hookfleet.tenants WHERE slug = '${api.slug}'`);
    const as = (who, sql) => fleet.sql(`SET ROLE hookfleet_api; SET hookfleet.tenant_id = '${tenant}';
      SET hookfleet.user_id = '${who.userId}'; SET hookfleet.user_role = '${who === admin ? 'admin' : 'member'}'; ${sql}`);
    const reach = `WITH edited AS (UPDATE hookfleet.tasks SET priority = 'low' RETURNING 1),
        changed AS (UPDATE hookfleet.task_contributors SET notes = 'x' RETURNING 1)
      SELECT (SELECT count(*) FROM hookfleet.tasks), (SELECT count(*) FROM hookfleet.task_contributors),
        (SELECT count(*) FROM edited), (SELECT count(*) FROM changed)`;
    for (const owner of [creator, assignee, admin]) assert.equal(await as(owner, reach), '1|2|1|2');
    assert.equal(await as(helper, reach), '1|1|0|0');
    assert.equal(await as(stranger, reach), '0|0|0|0');

    const join = `INSERT INTO hookfleet.task_contributors (task_id, user_id, role) VALUES ('${task.id}', '${stranger.userId}', 'helper')`;
    await assert.rejects(as(stranger, join), /row-level security/);
    await assert.rejects(as(assignee, `UPDATE hookfleet.tasks SET created_by = '${assignee.userId}'`), /permission denied/);
    await assert.rejects(as(creator, 'DELETE FROM hookfleet.tasks'), /permission denied/);
    assert.equal(await as(admin, "SELECT * FROM hookfleet.search_candidates('share', 99)"), task.id);
    await creator.delete(path);
    assert.equal(await as(creator, 'UPDATE hookfleet.tasks SET is_deleted = false RETURNING id'), '');
  });

  it('takes a removed contributor back, but none twice', async () => {
    const { creator, helper, path } = await cast();
    const again = { userId: helper.userId, role: 'observer' };
    assert.equal(await statusOf(creator, 'POST', `${path}/contributors`, again), 409);
    await creator.delete(`${path}/contributors/${helper.userId}`);
    assert.deepEqual([await statusOf(helper, 'GET', path), await creator.get(`${path}/contributors`)], [404, []]);
    assert.equal(await statusOf(creator, 'DELETE', `${path}/contributors/nobody`), 404);
    await creator.post(`${path}/contributors`, again);
    assert.deepEqual((await helper.get(`${path}/contributors`)).map((each) => each.role), ['observer']);
  });

  it('hides a deleted task until an admin restores it', async () => {
    const { creator, helper, admin, task, path } = await cast();
    assert.equal(await statusOf(admin, 'POST', `${path}/restore`), 409);
    assert.equal((await creator.delete(path)).isDeleted, true);
    for (const who of [creator, helper, admin]) assert.deepEqual([await statusOf(who, 'GET', path), await titles(who)], [404, []]);
    assert.deepEqual((await admin.get('/deleted-tasks')).map(({ id }) => id), [task.id]);
    assert.equal(await statusOf(creator, 'POST', `${path}/restore`), 403);
    assert.equal((await admin.post(`${path}/restore`)).isDeleted, false);
    assert.deepEqual(await titles(helper), ['Shared']);
  });

  it('pages through all that a member sees, each task once', async () => {
    const api = await fleet.tenant();
    const [me, other] = [await api.user(), await api.user()];
    for (const n of range(16)) {
      const author = n & 1 ? me : other;
      const { id } = await author.post('/tasks', { title: String(n), description: 'any', assigneeId: n & 2 ? me.userId : null });
      if (n & 4) await author.post(`/tasks/${id}/contributors`, { userId: me.userId, role: 'helper' });
    }
    const having = (bits) => range(16).reverse().filter((n) => n & bits).map(String);
    assert.deepEqual(await titles(me, { limit: 3 }), having(7));
    for (const [scope, bit] of [['created', 1], ['mine', 2], ['contributed', 4]]) {
      assert.deepEqual(await titles(me, { scope, limit: 3 }), having(bit));
      assert.deepEqual(await titles(me, { scope, q: 'any' }), having(bit));
    }
    const [{ tasks, nextCursor }] = await me.get('/tasks/board', { scope: 'contributed', limit: 7 });
    assert.deepEqual([...tasks.map((task) => task.title), ...await titles(me, { scope: 'contributed', cursor: nextCursor })], having(4));
  });

  it('shows a board, whose columns go on in the list', async () => {
    const me = await (await fleet.tenant()).user();
    const engagementId = randomUUID();
    for (const title of 'abc') await me.post('/tasks', { title, engagementId, workflowStage: 'review' });
    await me.post('/tasks', { title: 'elsewhere' });
    const shape = (board) => board.map(({ workflowStage, tasks }) => `${workflowStage}:${tasks.map((task) => task.title)}`);
    const board = await me.get('/tasks/board', { engagementId, limit: 2 });
    assert.deepEqual(shape(board), ['todo:', 'in_progress:', 'review:c,b', 'done:', 'cancelled:']);
    assert.deepEqual(await titles(me, { engagementId, workflowStage: 'review', cursor: board[2].nextCursor }), ['a']);
    assert.equal(shape(await me.get('/tasks/board'))[0], 'todo:elsewhere');
  });

  it('lists open tasks by deadline, soonest first', async () => {
    const me = await (await fleet.tenant()).user();
    for (const minutes of [40, -5, 600, 20, -90]) await me.post('/tasks', { title: String(minutes), slaDeadline: inMinutes(minutes) });
    await me.post('/tasks', { title: 'done', slaDeadline: inMinutes(30), status: 'completed' });
    await me.post('/tasks', { title: 'whenever' });
    assert.deepEqual(await titles(me, { sla: 'nearing' }), ['20', '40']);
    assert.deepEqual(await titles(me, { sla: 'passed' }), ['-90', '-5']);
    assert.deepEqual(await titles(me, { dueBefore: inMinutes(9999), limit: 2 }), ['-90', '-5', '20', '40', '600']);
  });

  it('tells once of a deadline that nears and once when it passes, and again if it moves', async (t) => {
    const { api, creator, assignee, task, path } = await cast();
    const receiver = await Receiver.forTest(t);
    await api.post('/endpoints', { url: receiver.url, topics: ['task.sla_passed'] });
    const told = async () => {
      await runCron('task-deadlines');
      return (await assignee.get('/notifications')).map(({ topic }) => topic.replace('task.sla_', '')).reverse();
    };
    const { updatedAt } = await force(creator, task, { slaDeadline: inMinutes(30) });
    assert.deepEqual([await told(), await told()], [['nearing'], ['nearing']]);
    await creator.patch(path, { title: 'A notice is no edit', updatedAt });
    await fleet.sql(`SET session_replication_role = replica; UPDATE hookfleet.tasks SET sla_deadline = now() WHERE id = '${task.id}'`);
    assert.deepEqual([await told(), await told()], [['nearing', 'passed'], ['nearing', 'passed']]);
    await force(creator, task, { slaDeadline: inMinutes(10) });
    assert.deepEqual(await told(), ['nearing', 'passed', 'nearing']);
    await until('the delivery', async () => (await api.get('/deliveries'))[0]?.state === 'succeeded');
  });

  it('tells the creator if nobody is assigned, else the admins, and only of open tasks', async () => {
    const { api, creator, admin } = await cast();
    const late = { title: 'Late', slaDeadline: inMinutes(-1) };
    const { id } = await creator.post('/tasks', late);
    await creator.post('/tasks', { ...late, status: 'cancelled' });
    await creator.post('/tasks', { ...late, slaDeadline: inMinutes(90) });
    await creator.delete(`/tasks/${(await creator.post('/tasks', late)).id}`);
    await fleet.sql(`INSERT INTO hookfleet.tasks (tenant_id, title, sla_deadline)
      SELECT id, n, now() FROM hookfleet.tenants, generate_series(1, 600) n WHERE slug = '${api.slug}'`);
    await runCron('task-deadlines');
    assert.deepEqual((await creator.get('/notifications')).map((each) => [each.topic, each.subjectId]), [['task.sla_passed', id]]);
    assert.equal((await admin.all('/notifications')).length, 600);
  });

  it('forgets an idempotency key after a day, and an import after 30', async () => {
    const api = await fleet.tenant();
    const create = (key) => api.call('POST', '/tasks', { title: key }, { 'idempotency-key': key });
    await Promise.all(['23 hours', '25 hours'].map(create));
    await fleet.sql(`UPDATE hookfleet.idempotency_keys SET created_at = now() - key::interval WHERE key LIKE '% hours';
      INSERT INTO hookfleet.task_imports SELECT gen_random_uuid(), id, age, 1, now() - age::interval
      FROM hookfleet.tenants, unnest('{29 days, 31 days}'::text[]) age WHERE slug = '${api.slug}'`);
    await runCron('retention');
    await Promise.all(['23 hours', '25 hours'].map(create));
    assert.deepEqual((await titles(api)).sort(), ['23 hours', '25 hours', '25 hours']);
    assert.equal(await fleet.sql('SELECT file_name FROM hookfleet.task_imports'), '29 days');
  });

  it('finds Vietnamese with or without its accents', async () => {
    const me = await (await fleet.tenant()).user();
    const title = 'Gọi lại chị Đặng Thị An';
    await me.post('/tasks', { title, description: 'Renewing hợp đồng HD-2026/15'.normalize('NFD') });
    await me.post('/tasks', { title: 'Something else' });
    for (const q of ['goi lai', 'ĐẶNG', 'dang an', 'Gọi'.normalize('NFD'), 'hợp đồng', 'renewed', 'hd 2026', "an' & !("]) {
      assert.deepEqual(await titles(me, { q }), [title], q);
    }
    for (const q of ['goi else', '&!']) assert.deepEqual(await titles(me, { q }), [], q);
  });

  it('finds words that are in too many tasks to look up, however long ago', async () => {
    const { api, creator, admin } = await cast();
    await creator.post('/tasks', { title: 'Old word' });
    await fleet.sql(`INSERT INTO hookfleet.tasks (tenant_id, title, created_at)
      SELECT id, CASE WHEN n <= 5050 OR n = 7000 THEN 'old word ' ELSE 'word ' END || n, now() + n * interval '1 s'
      FROM hookfleet.tenants, generate_series(1, 7100) n WHERE slug = '${api.slug}'`);
    const numbers = async (query) => {
      const { data, nextCursor } = (await admin.call('GET', `/tasks?limit=2&${query}`)).json;
      return [data.map((task) => task.title.match(/\d+/)[0]).join(), nextCursor];
    };
    assert.equal((await numbers('q=word'))[0], '7100,7099');
    const [first, cursor] = await numbers('q=old');
    assert.deepEqual([first, (await numbers(`q=old&cursor=${cursor}`))[0]], ['7000,5050', '5049,5048']);
    for (const q of ['word', 'old']) assert.deepEqual(await titles(creator, { q }), ['Old word']);
  });

  describe('Idempotency-Key', () => {
    const create = (who, body, key = 'k') => who.call('POST', '/tasks', body, { 'idempotency-key': key });

    it('makes one task of many retries at once, and answers each alike', async () => {
      const api = await fleet.tenant();
      const replies = await Promise.all(range(10).map(() => create(api, { title: 'Once', priority: 'low' })));
      replies.push(await create(api, '{ "priority": "low", "title": "Once" }'));
      for (const { status, text } of replies) assert.deepEqual([status, text], [201, replies[0].text]);
      assert.deepEqual(await titles(api), ['Once']);
      assert.equal((await api.get('/audit-log', { action: 'task.created' })).length, 1);
    });

    it('refuses the key with another request, but not after a refusal', async () => {
      const api = await fleet.tenant();
      assert.equal((await create(api, { title: '' })).status, 400);
      assert.equal((await create(api, { title: 'First' })).status, 201);
      const { status, json } = await create(api, { title: 'Second' });
      assert.deepEqual([status, json.error.code], [409, 'IDEMPOTENCY_KEY_REUSED']);
      assert.equal((await create(api, { title: 'Third' }, 'k'.repeat(256))).status, 400);
      assert.deepEqual(await titles(api), ['First']);
    });

    it('serves jobs and batches of jobs too, and binds a key to its route', async () => {
      const api = await fleet.tenant();
      const job = { type: 'noop' };
      for (const [path, body] of [['/jobs', job], ['/jobs/batch', { jobs: [job, job] }]]) {
        const replies = await Promise.all(range(4).map(() => api.call('POST', path, body, { 'idempotency-key': path })));
        for (const { status, text } of replies) assert.deepEqual([status, text], [202, replies[0].text]);
      }
      assert.equal((await api.get('/jobs')).length, 3);
      assert.equal((await create(api, job, '/jobs')).status, 409);
    });

    it('keeps each caller\'s and each tenant\'s keys apart', async () => {
      const api = await fleet.tenant();
      const callers = [api, await api.user(), await api.user(), await fleet.tenant()];
      const replies = await Promise.all(callers.map((who) => create(who, { title: 'Same' })));
      assert.equal(new Set(replies.map((reply) => reply.json.data.id)).size, 4);
    });
  });
});
