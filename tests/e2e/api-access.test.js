import assert from 'node:assert/strict';
import { randomUUID } from 'node:crypto';
import { after, before, describe, it } from 'node:test';

import { Client, Nango, Pancake, Receiver, fleetForSuite, fleetForTest } from './support/index.js';
import { populate, prepareToPopulate } from './support/populate.js';

const statusOf = async (client, ...request) => (await client.call(...request)).status;

/** For each upper bound in a JSON Schema, a `value` that passes only that one, at the field `name`. */
function* excesses({ maxLength, maximum, maxItems, items, properties = {} }, name = '') {
  if (maxLength) yield { value: 'x'.repeat(maxLength + 1), name, bound: maxLength };
  if (maximum) yield { value: maximum + 1, name, bound: maximum };
  if (maxItems) yield { value: Array(maxItems + 1).fill(null), name, bound: maxItems };
  for (const inner of items ? excesses(items, `${name}[0]`) : []) yield { ...inner, value: [inner.value] };
  for (const [key, schema] of Object.entries(properties)) {
    for (const inner of excesses(schema, name ? `${name}.${key}` : key)) yield { ...inner, value: { [key]: inner.value } };
  }
}

const nango = await new Nango().listen();
after(() => nango.close());

describe('access to the API', () => {
  const fleet = fleetForSuite({ settings: { ...nango.settings, HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });
  const receiver = new Receiver();
  after(() => receiver.close());
  const newTenant = () => populate(fleet, { nango, receiver });
  let ours, theirs, operations;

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
    await prepareToPopulate(fleet);
    [ours, theirs] = [await newTenant(), await newTenant()];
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

  it('refuses a value just past each bound in its OpenAPI document, and names the field and the bound', async () => {
    let count = 0;
    for (const { method, path, requestBody, parameters } of operations) {
      const inQuery = parameters.filter((each) => each.in === 'query').map(({ name, schema }) => [name, schema]);
      const schema = requestBody?.content['application/json'].schema ?? { properties: Object.fromEntries(inQuery) };
      for (const { value, name, bound } of excesses(schema)) {
        const { status, json } = await (method === 'GET'
          ? ours.api.call(method, `${path}?${new URLSearchParams(value)}`)
          : ours.api.call(method, path, value));
        const about = `${method} ${path} ${name}: ${JSON.stringify(json)}`;
        assert.equal(status, 400, about);
        assert.ok(json.error.message.startsWith(`${name} must be`) && json.error.message.includes(bound), about);
        count++;
      }
    }
    assert.ok(count > 200, `only ${count} bounds`);
  });

  it('lets only the operator act for someone', async () => {
    const api = await fleet.tenant();
    const [member, admin] = [await api.user(), await api.user('admin')];
    const agent = await api.user('admin', { kind: 'agent' });
    const as = { 'x-user-id': member.userId };
    assert.equal((await api.call('GET', '/me', undefined, as)).json.data.user.id, member.userId);
    assert.equal(await statusOf(api, 'GET', '/events', undefined, as), 403);
    assert.equal(await statusOf(api, 'GET', '/queues', undefined, as), 403);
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
    const { api } = await newTenant();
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
