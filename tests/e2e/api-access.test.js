import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, before, describe, it } from 'node:test';

import { deadJob, defineFrail } from './support/dead.js';
import { Client, Jira, Nango, Pancake, Receiver, draft, expectLoad, fleetForSuite, fleetForTest, issue, lead, op, person, recordType, until } from './support/index.js';

const statusOf = async (client, ...request) => (await client.call(...request)).status;

const nango = await new Nango().listen();
after(() => nango.close());

describe('access to the API', () => {
  const fleet = fleetForSuite({ settings: { ...nango.settings, HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
  const receiver = new Receiver();
  after(() => receiver.close());
  let ours, theirs, operations;

  async function addTasks(api, userId) {
    await api.delete(`/tasks/${(await api.post('/tasks', { title: 'Deleted' })).id}`);
    const { json } = await api.call('POST', '/tasks', { title: 'Kept' }, { 'idempotency-key': 'k' });
    await api.post(`/tasks/${json.data.id}/contributors`, { userId, role: 'helper' });
    await fleet.sql(`INSERT INTO hookfleet.task_imports
      SELECT gen_random_uuid(), id, 'tasks.csv', 0 FROM hookfleet.tenants WHERE slug = '${api.slug}'`);
  }

  async function addRecords(api) {
    const type = await recordType(api, `person-${api.slug}`, { email: 'string' });
    await api.post(`${await draft(api, type, op.add('city'))}/execute`);
    const { path, remote } = await nango.connect(fleet, api, { config: { models: { Contact: type.key } } });
    remote.put('Contact', [{ id: 'fits' }, { id: 'does not', email: 7 }]);
    await api.post(`${path}/sync-now`);
    return path;
  }

  function addRecovery({ id }) {
    const from = `FROM hookfleet.connections WHERE id = '${id}'`;
    return fleet.sql(`
      INSERT INTO hookfleet.pancake_states (connection_id, tenant_id) SELECT id, tenant_id ${from};
      INSERT INTO hookfleet.outages (connection_id, tenant_id, silent_since, started_at) SELECT id, tenant_id, now(), now() ${from};
      INSERT INTO hookfleet.recovered_records SELECT tenant_id, id, now(), now(), 'r', 'polled' ${from};
      INSERT INTO hookfleet.archived_events SELECT tenant_id, id, now(), 'r', '{}', '{}', '' ${from}`);
  }

  async function addLoad(api) {
    const resourceId = await person(api, 'ann');
    await api.post('/allocations', { resourceId, type: 'HARD', percent: 10, startDate: '2025-03-12', endDate: '2025-03-12' });
    const jira = await Jira.connect(api);
    await jira.tell(issue(1, 'ann'));
    await expectLoad(api, resourceId, { 12: [10, 0, 50, 'NONE'] });
    await fleet.sql(`BEGIN; SET LOCAL hookfleet.load_waits = 'true';
      INSERT INTO hookfleet.load_changes SELECT id, tenant_id, id, '{}' FROM hookfleet.connections WHERE id = '${jira.id}';
      INSERT INTO hookfleet.jira_syncs SELECT id, tenant_id, '', now() FROM hookfleet.connections WHERE id = '${jira.id}'; COMMIT`);
  }

  /** A tenant with a row in every table. */
  async function populate() {
    const api = await fleet.tenant();
    await addLoad(api);
    const hubspot = await addRecords(api);
    const pancake = await Pancake.connect(api);
    await addTasks(api, pancake.branches[0].telesales[0]);
    await addRecovery(pancake);
    await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
    const event = await pancake.event(lead(1));
    await until('the delivery', async () => (await api.get('/deliveries'))[0].state === 'succeeded');
    const job = await api.post('/jobs', { type: 'noop' });
    await until('the job', async () => (await api.get(`/jobs/${job.id}`)).state === 'succeeded');
    await deadJob(api);
    const schedule = await api.post('/schedules', { name: 'sample', cron: '@yearly', job: { type: 'noop' } });
    await fleet.sql(`INSERT INTO hookfleet.ticks SELECT id, tenant_id, false, now(), id FROM hookfleet.schedules WHERE id = '${schedule.id}'`);
    const [cron] = await api.get('/crons', { name: 'sample' });
    await api.post(`/crons/${cron.id}/run`);
    await until('the cron', async () => (await api.get(`/crons/${cron.id}`)).lastRun);
    return { api, pancake, hubspot, event };
  }

  /** The route's path with our tenant's own objects in it. */
  async function fill(pattern) {
    if (!pattern.startsWith('/api/')) return `/..${pattern}`;
    let path = '';
    for (const part of pattern.split('/').slice(2)) {
      if (!part.startsWith('{')) path += `/${part}`;
      else if (path === '/workspaces') path += `/${ours.api.slug}`;
      else if (path === '/integrations' && pattern.includes('rejected-records')) path = ours.hubspot;
      else {
        const [first] = await ours.api.get(path);
        const name = part.slice(1, -1);
        path += `/${(name.endsWith('Id') && first?.id) || first?.[name] || randomUUID()}`;
      }
    }
    return path;
  }

  before(async () => {
    await receiver.listen();
    await defineFrail(fleet);
    await fleet.sql(`INSERT INTO hookfleet.crons (name, description, cron, scope, job_type)
      VALUES ('sample', '', '@yearly', 'tenant', 'retention')`);
    [ours, theirs] = [await populate(), await populate()];
    const { paths } = (await fleet.request('GET', '/api/openapi.json')).json;
    operations = [];
    for (const [pattern, methods] of Object.entries(paths)) {
      for (const [method, about] of Object.entries(methods)) {
        const route = { pattern, method: method.toUpperCase(), path: await fill(pattern) };
        if (about['x-role'] !== 'anyone') operations.push({ ...route, ...about, role: about['x-role'] });
      }
    }
    assert.ok(operations.length > 40);
  });

  async function walk(client, expected) {
    for (const operation of operations) {
      const { method, path } = operation;
      const wanted = expected(operation);
      if (wanted) assert.equal(await statusOf(client, method, path), wanted, `${method} ${path}`);
    }
  }

  it('refuses every route without a good key', async () => {
    await walk(new Client({ ...ours.api, key: undefined }), () => 401);
    await walk(new Client({ ...ours.api, key: 'wrong' }), () => 401);
  });

  it('needs a tenant on every route but the operator\'s', () =>
    walk(fleet.operator, ({ role }) => role !== 'operator' && 401));

  it('hides the tenant, and each of its objects, from another\'s admin', async () => {
    const stranger = await theirs.api.user('admin');
    await walk(new Client({ ...stranger, slug: ours.api.slug }), ({ role }) => (role === 'operator' ? 403 : 404));
    const isShared = ({ pattern }) => /definitions|topics/.test(pattern) || !pattern.includes('{');
    await walk(stranger, (route) => route.role !== 'operator' && !isShared(route) && 404);
  });

  it('holds members, managers and agents to their parts', async () => {
    await walk(await ours.api.user('member'), ({ role }) => role !== 'member' && 403);
    await walk(await ours.api.user('manager'), ({ role }) => /admin|operator/.test(role) && 403);
    const agent = await ours.api.user('admin', { kind: 'agent' });
    await walk(agent, ({ pattern }) => /^\/api\/(users|keys|integrations|endpoints)\b/.test(pattern) && 403);
    assert.equal(await statusOf(agent, 'GET', '/events'), 200);
  });

  it('lets the operator read everything, and never shows a tenant\'s id', async () => {
    const id = await fleet.sql(`SELECT id FROM hookfleet.tenants WHERE slug = '${ours.api.slug}'`);
    for (const { method, path } of operations) {
      if (method !== 'GET' || path.startsWith('/unmatched-events/')) continue;
      const { status, text } = await ours.api.call(method, path);
      assert.equal(status, 200, `${path}: ${text}`);
      assert.ok(!text.includes(id), path);
    }
  });

  it('answers odd values in any field without a failure of its own', async () => {
    const odd = [null, '', ' ', 'x'.repeat(5000), '\0', "'; --", -1, 1e300, true, [], [null], {}, { a: 1e300 }, randomUUID()];
    for (const { method, path, requestBody, parameters } of operations) {
      const inBody = Object.keys(requestBody?.content['application/json'].schema.properties ?? {});
      const inQuery = parameters.filter((each) => each.in === 'query').map((each) => each.name);
      for (const name of [...inBody, ...inQuery]) {
        const replies = await Promise.all(odd.map((value) => (method === 'GET'
          ? ours.api.call(method, `${path}?${new URLSearchParams({ [name]: value })}`)
          : ours.api.call(method, path, { [name]: value }))));
        for (const { status, text } of replies) assert.ok(status >= 200 && status < 500, `${path} ${name}: ${text}`);
      }
    }
    await fleet.operator.post('/queues/default/resume'); // `paused: true` was not odd at all
  });

  it('lets only the operator act for someone', async () => {
    const api = await fleet.tenant();
    const [member, admin] = [await api.user(), await api.user('admin')];
    const agent = await api.user('admin', { kind: 'agent' });
    const as = { 'x-user-id': member.userId };
    assert.equal((await api.call('GET', '/me', undefined, as)).json.data.user.id, member.userId);
    assert.equal(await statusOf(api, 'GET', '/events', undefined, as), 403);
    assert.equal(await statusOf(admin, 'GET', '/me', undefined, as), 403);
    assert.equal(await statusOf(theirs.api, 'GET', '/me', undefined, as), 404);
    assert.equal(await statusOf(api, 'GET', '/me', undefined, { 'x-user-id': 'nobody' }), 404);
    assert.equal(await statusOf(api, 'GET', '/users', undefined, { 'x-agent-id': agent.userId }), 403);
  });

  it('stops a key that is revoked or whose user is inactive, and stores none', async () => {
    const api = await fleet.tenant();
    const user = await api.user();
    assert.equal(await fleet.count(`hookfleet.api_keys WHERE key_hash = sha256('${user.key}')`), 1);
    assert.ok(!JSON.stringify([await api.get('/keys'), await api.get('/audit-log')]).includes(user.key));
    await api.delete(`/users/${user.userId}`);
    assert.equal(await statusOf(user, 'GET', '/me'), 401);
    await api.patch(`/users/${user.userId}`, { isActive: true });
    assert.equal(await statusOf(user, 'GET', '/me'), 200);
    await api.delete(`/keys/${(await api.get('/keys'))[0].id}`);
    assert.equal(await statusOf(user, 'GET', '/me'), 401);
  });

  it('shows a query with no tenant filter one tenant only, in every table', async () => {
    const tables = await fleet.rows(`
      SELECT relname AS name, relrowsecurity AS secured FROM pg_class JOIN pg_attribute ON attrelid = pg_class.oid
      WHERE relnamespace = 'hookfleet'::regnamespace AND relkind IN ('r', 'p') AND attname = 'tenant_id'`);
    assert.ok(tables.length >= 15);
    const { api } = await populate();
    const id = await fleet.sql(`SELECT id FROM hookfleet.tenants WHERE slug = '${api.slug}'`);
    for (const { name, secured } of tables) {
      assert.equal(secured, true, name);
      const seen = `SELECT string_agg(DISTINCT tenant_id::text, ',') FROM hookfleet.${name}`;
      assert.match(await fleet.sql(seen), /,/, `${name} has rows of several tenants`);
      const asAdmin = "SET ROLE hookfleet_api; SET hookfleet.user_role = 'admin';";
      assert.equal(await fleet.sql(`${asAdmin} SET hookfleet.tenant_id = '${id}'; ${seen}`), id, name);
      assert.equal(await fleet.sql(`${asAdmin} ${seen}`), '', name);
    }
  });
});

it('keeps tenants apart under a database owner who is no superuser', async (t) => {
  const fleet = await fleetForTest(t, { roles: [], migrate: false });
  await fleet.sql("CREATE ROLE keeper LOGIN CREATEROLE PASSWORD 'keeper'");
  await fleet.sql('CREATE DATABASE kept OWNER keeper');
  const url = Object.assign(new URL(fleet.settings.DATABASE_URL), { username: 'keeper', password: 'keeper', pathname: '/kept' });
  fleet.settings.DATABASE_URL = url.href;
  assert.equal((await fleet.cli(['migrate'])).code, 0);
  await fleet.start('ingress');
  const [one, other] = [await fleet.tenant(), await fleet.tenant()];
  await Pancake.connect(one);
  assert.deepEqual([(await one.get('/users')).length, (await other.get('/users')).length], [3, 0]);

  await fleet.stores.postgres.kill();
  assert.equal(await statusOf(one, 'GET', '/users'), 503);
  assert.equal(await statusOf(new Client({ ...one, key: 'unknown' }), 'GET', '/users'), 503);
  assert.equal(await statusOf(fleet.operator, 'GET', '/queues'), 200);
});
