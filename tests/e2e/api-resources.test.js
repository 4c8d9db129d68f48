import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Pancake, fleetForSuite, fleetForTest, inParallel, lead, range, until } from './support/index.js';

async function refused(reply, status, message = /./) {
  const { status: actual, json, text } = await reply;
  assert.equal(actual, status, text);
  assert.match(json.error.message, message);
}

describe('the API', () => {
  const fleet = fleetForSuite();

  async function connect(options) {
    const api = await fleet.tenant();
    const pancake = await Pancake.connect(api, options);
    return { api, pancake, path: `/integrations/${pancake.id}` };
  }

  it('says what is wrong with a request', async () => {
    const [api, other] = [await fleet.tenant(), await fleet.tenant()];
    await refused(api.call('GET', '/nothing'), 404);
    await refused(api.call('GET', '/users/7'), 404, /user/);
    assert.equal((await api.call('PUT', '/users')).headers.allow, 'POST, GET');
    await refused(api.call('GET', '/users?limit=1001'), 400, /^limit/);
    await refused(api.call('POST', '/users', '{"name":'), 400, /not JSON/);
    await refused(api.call('POST', '/users', { name: 'x'.repeat(1 << 20) }), 413);
    await refused(api.call('POST', '/tenants', { slug: api.slug, name: 'Again' }), 409, /^slug/);
    await refused(api.call('POST', '/tenants', { slug: 'a', name: 'A', timeZone: 'Mars' }), 400, /^timeZone/);
    const telesales = [(await api.user()).userId, (await other.user()).userId];
    await refused(api.call('POST', '/branches', { name: 'A', telesales }), 400, /^telesales\[1\]/);
    assert.equal((await api.call('POST', '/users', { name: 'A', email: 'a@example.com' })).status, 201);
    await refused(api.call('POST', '/users', { name: 'B', email: 'A@example.com' }), 409, /^email/);
  });

  it('pages newest first, and ends with a null cursor', async () => {
    const { api, path } = await connect({ branches: 4, telesales: 1 });
    for (const list of ['/users', '/tenants', `${path}/sources`, `/workspaces/${api.slug}/modules`]) {
      assert.deepEqual(await api.all(list, { limit: 2 }), await api.get(list));
    }
    assert.deepEqual((await api.get(`${path}/sources`)).map((each) => each.id), ['src-3', 'src-2', 'src-1', 'src-0']);
    assert.equal((await api.call('GET', '/users?limit=4')).json.nextCursor, null);
  });

  it('keeps what is absent, clears what is null, and audits the difference', async () => {
    const api = await fleet.tenant();
    const admin = await api.user('admin');
    const user = await admin.post('/users', { name: 'Sample', email: 'a@example.com' });
    assert.deepEqual(await admin.patch(`/users/${user.id}`, { email: null }), { ...user, email: null });
    const [{ action, actor, userId, objectId, details }] = await api.get('/audit-log');
    assert.deepEqual([action, actor, userId, objectId], ['user.changed', 'user', admin.userId, user.id]);
    assert.deepEqual(details, { before: { email: 'a@example.com' }, after: { email: null } });
    assert.equal((await api.get('/audit-log', { action: 'tenant.created' })).length, 1);
  });

  it('counts every change to a module', async () => {
    const api = await fleet.tenant();
    const path = `/workspaces/${api.slug}/modules/resource_intelligence`;
    await Promise.all(range(5).map(() => api.patch(path, { enabled: false })));
    const { enabled, config, version } = await api.get(path);
    assert.deepEqual([enabled, config, version], [false, { hardCap: 110 }, 6]);
  });

  it('replaces a branch\'s telesales, and unroutes its sources when it goes', async () => {
    const { api, pancake, path } = await connect();
    const [{ id, telesales: [a, , c] }] = pancake.branches;
    assert.deepEqual((await api.patch(`/branches/${id}`, { telesales: [c, a, c] })).telesales, [c, a]);
    assert.equal((await api.put(`${path}/sources/src-0`, { isActive: false })).branchId, id);
    await api.delete(`/branches/${id}`);
    await refused(api.call('GET', `/branches/${id}`), 404);
    const { branchId, isActive } = await api.get(`${path}/sources/src-0`);
    assert.deepEqual([branchId, isActive], [null, false]);
    await refused(api.call('PUT', `${path}/sources/src-0`, { branchId: id }), 400, /^branchId/);
  });

  it('keeps a secret whose mask is sent back', async () => {
    const { api, pancake, path } = await connect({ secrets: { apiKey: 'first-secret' } });
    const sealed = () => fleet.sql(`SELECT secrets FROM hookfleet.connections WHERE id = '${pancake.id}'`);
    const [before, { config, secrets }] = [await sealed(), await api.get(path)];
    await api.patch(path, { config, secrets });
    assert.equal(await sealed(), before);
    await refused(api.call('POST', '/integrations', { integration: 'pancake', config: { workspaceId: 77 }, secrets }), 400, /^secrets.apiKey .* mask/);
    await refused(api.call('POST', '/integrations', { integration: 'pancake', config: { workspaceId: ` ${config.workspaceId}\n` } }), 409, /./);
  });

  it('merges a connection\'s settings, and keeps its secrets to itself', async () => {
    const { api, pancake, path } = await connect({ secrets: { apiKey: 'first-secret' } });
    const changed = await api.patch(path, { config: { workspaceId: 9, vipTagNames: null }, secrets: { apiKey: 'second-secret' } });
    assert.deepEqual([changed.config, changed.secrets], [{ workspaceId: '9' }, { apiKey: '********' }]);
    assert.equal(changed.webhookUrl, fleet.url + pancake.path);
    await refused(api.call('PATCH', path, { config: { ipAllowlist: ['far'] } }), 400, /^config.ipAllowlist\[0\]/);
    await refused(api.call('PATCH', path, { secrets: { webhookToken: 'mine' } }), 400, /^secrets.webhookToken/);
    const log = await api.get('/audit-log');
    assert.deepEqual(log[0].details.secretsChanged, ['apiKey']);
    const kept = JSON.stringify([log, await fleet.rows('SELECT * FROM hookfleet.connections'), fleet.logs()]);
    for (const secret of ['first-secret', 'second-secret', pancake.path.slice(-64)]) assert.ok(!kept.includes(secret));
  });

  it('stops the old token as soon as it is rotated', async () => {
    const { api, pancake, path } = await connect();
    const { webhookPath } = await api.post(`${path}/rotate-token`);
    await pancake.send(lead(1));
    const [stray] = await until('the refusal', async () => {
      const events = await fleet.operator.get('/unmatched-events');
      return events.length > 0 && events;
    });
    assert.equal((await fleet.operator.get(`/unmatched-events/${stray.id}`)).status, 'auth_failed');
    pancake.path = webhookPath;
    assert.equal((await pancake.event(lead(2))).status, 'processed');
  });

  it('moves a connection one step at a time, and frees its workspace at the end', async () => {
    const { api, pancake, path } = await connect({ secrets: { apiKey: 'secret' } });
    const again = { integration: 'pancake', config: { workspaceId: '1' } };
    await refused(api.call('POST', '/integrations', again), 409);
    await refused(api.call('PATCH', path, { status: 'DISCONNECTED' }), 409, /CONNECTED to DISCONNECTED/);
    const race = await Promise.all(range(4).map(() => api.call('PATCH', path, { status: 'PAUSED' })));
    assert.deepEqual(race.map((reply) => reply.status).sort(), [200, 409, 409, 409]);
    const { status, secrets } = await api.delete(path);
    assert.deepEqual([status, secrets], ['DISCONNECTED', {}]);
    assert.equal((await pancake.event(lead(1))).status, 'skipped_kill_switch');
    await refused(api.call('PATCH', path, { webhookEnabled: true }), 409);
    await api.post('/integrations', again);
  });

  it('shows an event\'s exact bytes', async () => {
    const { api, pancake } = await connect();
    const bytes = Buffer.from([0x7b, 0xff, 0x00, 0x41]);
    const broken = await api.get(`/events/${(await pancake.event(bytes, { 'user-agent': 'sample' })).id}`);
    assert.deepEqual([broken.bodyBase64, broken.headers['user-agent']], [bytes.toString('base64'), 'sample']);
    const good = await api.get(`/events/${(await pancake.event(lead(1))).id}`);
    assert.deepEqual([good.body, good.bodyBase64], [JSON.stringify(lead(1)), null]);
    assert.deepEqual((await api.get('/events', { from: good.receivedAt })).map((each) => each.id), [good.id]);
  });

  it('replays by id, by list and by filter, each event once', async () => {
    const { api, pancake, path } = await connect();
    await api.patch(path, { status: 'PAUSED' });
    await inParallel(range(120), (n) => pancake.send(lead(n)));
    const [{ id: first }, { id: second }, { id: lost }] = await api.settled(120);
    await api.patch(path, { status: 'CONNECTED' });
    await fleet.sql(`UPDATE hookfleet.events SET status = 'received', replayed_at = now() - interval '11 min' WHERE id = '${lost}'`);

    await api.post(`/events/${first}/replay`);
    await refused(api.call('POST', `/events/${first}/replay`), 409);
    await refused(api.call('POST', '/events/replay', {}), 400, /eventIds/);
    assert.deepEqual(await api.post('/events/replay', { eventIds: [first, second] }), { replayedCount: 1, skippedCount: 1 });
    const filter = { connectionId: pancake.id };
    assert.deepEqual(await api.post('/events/replay', { filter }), { replayedCount: 118, skippedCount: 2 });
    assert.ok((await api.settled(120)).every((event) => event.status === 'processed'));
    assert.equal((await api.all('/tickets')).length, 120);
  });

  it('finds an account by its phone as typed, and records its consent', async () => {
    const { api, pancake } = await connect();
    const { accountId } = await pancake.event(lead(1));
    assert.deepEqual((await api.get('/accounts', { phone: '+84 90 000 0001' })).map((each) => each.id), [accountId]);
    assert.deepEqual(await api.get('/accounts', { phone: 'unknown' }), []);
    for (const marketing of [false, true, 'false'])
      assert.equal((await api.put(`/accounts/${accountId}/consent`, { marketing })).marketing, marketing === true);
    assert.deepEqual((await api.get(`/accounts/${accountId}`)).consent, { marketing: false });
  });

  it('lets a member work their own ticket, and a manager hand it on', async () => {
    const { api, pancake } = await connect({ telesales: 1 });
    const [[owner], other, manager] = [pancake.branches[0].members, await api.user(), await api.user('manager')];
    const path = `/tickets/${(await pancake.event(lead(1))).ticketId}`;
    assert.deepEqual(await other.get('/tickets'), []);
    assert.deepEqual(await other.get('/tickets', { assigneeId: owner.userId }), []);
    await refused(other.call('PATCH', path, { status: 'closed' }), 404);
    await refused(other.call('GET', `${path}/log`), 404);

    assert.ok((await owner.post(`${path}/first-response`)).firstResponseAt);
    await refused(owner.call('POST', `${path}/first-response`), 409);
    assert.equal((await owner.patch(path, { status: 'in_progress' })).status, 'in_progress');
    await refused(owner.call('PATCH', path, { assigneeId: other.userId }), 403);
    await manager.patch(path, { assigneeId: other.userId });
    await refused(owner.call('GET', path), 404);
    assert.deepEqual((await other.get(`${path}/log`)).slice(0, 3).map((entry) => [entry.action, entry.userId]), [
      ['reassigned', manager.userId], ['status_changed', owner.userId], ['first_response', owner.userId],
    ]);
    assert.equal((await other.get('/notifications')).length, 1);
  });

  it('shows each their own notifications, and admins those for nobody', async () => {
    const { api, pancake } = await connect({ telesales: 1 });
    const [[member], admin] = [pancake.branches[0].members, await api.user('admin')];
    await pancake.event(lead(1));
    await pancake.event(lead(2, { source: ['unrouted'] }));
    assert.deepEqual((await admin.get('/notifications')).map((each) => each.recipientId), [null]);
    const [own, ...others] = await member.get('/notifications');
    assert.deepEqual([own.recipientId, others], [member.userId, []]);
    await member.patch(`/notifications/${own.id}`, { isRead: true });
    assert.deepEqual(await member.get('/notifications', { isRead: false }), []);
  });
});

it('gives a replay by filter longer than other statements', async (t) => {
  const fleet = await fleetForTest(t, { roles: ['ingress'], settings: { HOOKFLEET_STATEMENT_TIMEOUT_MS: 1000 } });
  const api = await fleet.tenant();
  await fleet.sql(`
    INSERT INTO hookfleet.events (id, tenant_id, received_at, job_type, status, headers, body)
    SELECT hookfleet.new_id(), id, now(), 'noop', 'dead_letter', '{}', '' FROM hookfleet.tenants, generate_series(1, 3);
    CREATE FUNCTION dawdle() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN PERFORM pg_sleep(0.5); RETURN NEW; END';
    CREATE TRIGGER dawdle BEFORE UPDATE ON hookfleet.events FOR EACH ROW EXECUTE FUNCTION dawdle()`);
  assert.equal((await api.post('/events/replay', { filter: {} })).replayedCount, 3);
});
