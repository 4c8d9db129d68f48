import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { after, afterEach, before, describe, it } from 'node:test';

import { Client, Fleet, Nango, freePort, inParallel, nangoError, runCron, until } from './support/index.js';

describe('connections', () => {
  const [fleet, nango] = [new Fleet(), new Nango()];
  before(async () => fleet.open({ settings: { ...(await nango.listen()).settings, HOOKFLEET_BREAKER_MS: 50, HOOKFLEET_LOG_LEVEL: 'debug' } }));
  afterEach(() => (nango.intercept = () => undefined));
  after(() => fleet.close().finally(() => nango.close()));

  const reaches = (api, path, status) => until(status, async () => {
    const connection = await api.get(path);
    return connection.status === status && connection;
  });
  const auth = (remote, operation, more) => nango.notify(fleet, remote, { type: 'auth', operation, ...more });
  const create = (api, integration = 'hubspot') => api.call('POST', '/integrations', { integration });
  const revoked = (remote) => until('the delete at Nango', () => !nango.connections.has(remote.id));

  it('has a catalogue, to which an operator can add', async () => {
    const api = await fleet.tenant();
    const slugs = async (query) => (await api.get('/integration-definitions', query)).map((each) => each.slug).sort();
    assert.deepEqual(await slugs({ category: 'SUPPORT' }), ['intercom', 'zendesk']);
    const stripe = await api.get('/integration-definitions/stripe');
    assert.deepEqual([stripe.category, await api.get(`/integration-definitions/${stripe.id}`)], ['PAYMENTS', stripe]);

    await fleet.sql("CALL hookfleet.add_nango_integration('notion', 'Notion', 'OTHER')");
    await nango.connect(fleet, api, { integration: 'notion' });
    await fleet.sql("UPDATE hookfleet.integration_definitions SET is_active = false WHERE slug = 'notion'");
    assert.deepEqual(await slugs({ isActive: false }), ['notion']);
    assert.equal((await create(await fleet.tenant(), 'notion')).status, 400);
  });

  it('allows, of all hundred moves, just those in the manual\'s diagram', async () => {
    const manual = readFileSync(new URL('../../docs/connections.md', import.meta.url), 'utf8');
    const edges = [...manual.matchAll(/^ +([A-Z_]+) --> ([A-Z_]+)$/gm)].map(([, from, to]) => `${from} to ${to}`);
    const states = [...new Set(edges.flatMap((edge) => edge.split(' to ')))];
    assert.equal(states.length, 10);
    const api = await fleet.tenant();
    await fleet.sql(`INSERT INTO hookfleet.connections (tenant_id, integration, site, status, config, secrets, webhook_enabled, polling_enabled)
      SELECT id, 'pancake', a || ' to ' || b, a, jsonb_build_object('workspaceId', a || ' to ' || b), '{}', false, false
      FROM hookfleet.tenants, unnest('{${states}}'::text[]) AS a, unnest('{${states}}'::text[]) AS b WHERE slug = '${api.slug}'`);
    const tried = await inParallel(await api.all('/integrations'), async ({ id, config: { workspaceId: move } }) => {
      const { status, json } = await api.call('PATCH', `/integrations/${id}`, { status: move.split(' to ')[1] });
      if (status !== 200) assert.deepEqual([status, json.error.message], [409, `a connection's status cannot go from ${move}`]);
      return status === 200 && move;
    });
    assert.deepEqual([tried.length, tried.filter(Boolean).sort()], [100, edges.sort()]);
    const audited = await api.all('/audit-log', { action: 'connection.changed' });
    assert.deepEqual(audited.map(({ details }) => details.statusPath.join(' to ')).sort(), edges);
  });

  it('is authorized, loses its credentials, is renewed, and is revoked although Nango is down', async () => {
    const api = await fleet.tenant();
    const { status, json: { data: made } } = await api.call('POST', '/integrations', { integration: 'hubspot', webhookEnabled: true });
    const path = `/integrations/${made.id}`;
    assert.deepEqual([status, made.status, made], [201, 'PENDING_AUTHORIZATION', await api.get(path)]);
    assert.equal((await create(api)).status, 409);
    const remote = nango.visit(made.connectLink);
    assert.deepEqual((await auth(remote, 'creation')).json.data, { status: 'accepted', connectionId: made.id });
    const connected = await reaches(api, path, 'CONNECTED');
    assert.deepEqual([connected.nangoConnectionId, connected.connectLink], [remote.id, null]);
    assert.equal((await api.post(`${path}/test`)).connected, true);

    await auth(remote, 'refresh', { success: false, error: { type: 'refresh_token_external_error' } });
    assert.equal((await reaches(api, path, 'ERROR')).statusCause, 'authorization_lost');
    assert.equal(nango.visit((await api.post(`${path}/authorize`)).connectLink), remote);
    await auth(remote, 'override');
    await reaches(api, path, 'CONNECTED');

    let failures = 2;
    nango.intercept = () => (failures-- > 0 ? nangoError(500, 'server_error') : undefined);
    assert.equal((await api.delete(path)).status, 'DISCONNECTED');
    await revoked(remote);
    const log = (await api.all('/audit-log')).reverse();
    assert.deepEqual(log.filter(({ action }) => action === 'connection.moved').map(({ details }) => details.after.status),
      ['AUTHORIZING', 'CONNECTED', 'REFRESHING_TOKEN', 'ERROR', 'AUTHORIZING', 'CONNECTED']);
    assert.deepEqual(log.at(-1).details.statusPath, ['CONNECTED', 'DISCONNECTING', 'DISCONNECTED']);
    const told = JSON.stringify([log, await api.all('/jobs'), await api.all('/notifications')]) + fleet.logs();
    for (const secret of ['nango_connect_session', 'a-live-access-token', nango.secretKey, nango.signingKey]) assert.ok(!told.includes(secret), secret);
  });

  it('answers Nango\'s webhooks by their signature and connection, and takes none for a duplicate', async () => {
    const api = await fleet.tenant();
    const { path, remote } = await nango.connect(fleet, api);
    const post = (body, headers) => fleet.request('POST', '/api/integrations/nango/webhook', { body, headers });
    const [signature] = Object.values(nango.sign('{}'));
    const replies = [
      await post('{} ', nango.sign('{}')), await post('{}', { 'x-nango-signature': signature }),
      await auth({ ...remote, id: 'unknown' }, 'refresh'), await auth({ ...remote, provider: 'stripe' }, 'creation'),
      await post('junk', nango.sign('junk')), await nango.notify(fleet, remote, { type: 'forward' }),
      await auth(remote, 'refresh'), await auth(remote, 'refresh'),
    ];
    assert.deepEqual(replies.map((reply) => reply.status), [401, 401, 404, 404, 200, 200, 200, 200]);
    assert.deepEqual((await api.settled(4)).map((event) => event.status), ['processed', 'processed', 'skipped_ignored', 'processed']);

    await api.patch(path, { status: 'PAUSED' });
    assert.equal((await auth(remote, 'deletion')).status, 403);
    await api.patch(path, { status: 'CONNECTED' });
    await auth(remote, 'deletion');
    assert.equal((await reaches(api, path, 'DISCONNECTED')).statusReason, 'it was deleted at Nango');
  });

  it('recovers from a failed visit, and revokes one that comes too late', async () => {
    const api = await fleet.tenant();
    const { id, connectLink } = (await create(api)).json.data;
    const [path, remote] = [`/integrations/${id}`, nango.visit(connectLink)];
    await auth(remote, 'creation', { success: false, error: { type: 'access_denied' } });
    assert.match((await reaches(api, path, 'ERROR')).statusReason, /access_denied/);
    await auth(remote, 'creation');
    await reaches(api, path, 'CONNECTED');

    await api.delete(path);
    const late = nango.visit(connectLink);
    await auth(late, 'creation');
    await revoked(late);
    assert.equal((await api.get(path)).status, 'DISCONNECTED');
  });

  it('learns by a test what no webhook has said', async () => {
    const api = await fleet.tenant();
    const { id, connectLink } = (await create(api)).json.data;
    const path = `/integrations/${id}`;
    const tested = async () => [(await api.post(`${path}/test`)).connected, (await api.get(path)).status];
    assert.deepEqual(await tested(), [false, 'PENDING_AUTHORIZATION']);
    const remote = nango.visit(connectLink);
    assert.deepEqual(await tested(), [true, 'CONNECTED']);
    remote.errors = [{ type: 'auth' }];
    assert.deepEqual(await tested(), [false, 'ERROR']);
    remote.errors = [{ type: 'sync' }];
    assert.deepEqual(await tested(), [true, 'CONNECTED']);
    nango.intercept = () => nangoError(400, 'unknown_provider_config');
    assert.deepEqual(await tested(), [false, 'CONNECTED']);
    nango.intercept = () => undefined;
    nango.connections.delete(remote.id);
    assert.deepEqual(await tested(), [false, 'ERROR']);

    const replacement = nango.visit((await api.post(`${path}/authorize`)).connectLink);
    await auth(replacement, 'creation');
    assert.equal((await reaches(api, path, 'CONNECTED')).nangoConnectionId, replacement.id);
  });

  const ways = {
    'its webhook': (api, path, remote) => auth(remote, 'creation'),
    'a test': (api, path) => api.post(`${path}/test`),
    'the cron': () => runCron(fleet.operator, 'authorizations', '/fleet/crons'),
  };
  for (const [way, learn] of Object.entries(ways)) {
    it(`replaces a connection that Nango has lost, and learns of the new one by ${way}`, async () => {
      const api = await fleet.tenant();
      const { path, remote } = await nango.connect(fleet, api);
      nango.connections.delete(remote.id);
      const replacement = nango.visit((await api.post(`${path}/authorize`)).connectLink);
      await learn(api, path, replacement);
      await until('the new id', async () => (await api.get(path)).nangoConnectionId === replacement.id);
      assert.equal((await api.post(`${path}/test`)).connected, true);
    });
  }

  it('revokes a second visit to its first link, and a visit that it never heard of', async () => {
    const api = await fleet.tenant();
    const { id, connectLink } = (await create(api)).json.data;
    const [first, second] = [nango.visit(connectLink), nango.visit(connectLink)];
    await auth(first, 'creation');
    await reaches(api, `/integrations/${id}`, 'CONNECTED');
    await auth(second, 'creation');
    await revoked(second);

    const pending = (await create(api, 'stripe')).json.data;
    const unheard = nango.visit(pending.connectLink);
    await api.delete(`/integrations/${pending.id}`);
    await revoked(unheard);
    assert.ok(nango.connections.has(first.id));
  });

  it('reports an abandoned authorization after an hour, and ends it after a day', async () => {
    const api = await fleet.tenant();
    const ages = { hubspot: '59 min', stripe: '61 min', zendesk: '25 h', gmail: '25 h' };
    const made = {};
    for (const [integration, age] of Object.entries(ages)) {
      made[integration] = (await create(api, integration)).json.data;
      await fleet.sql(`UPDATE hookfleet.connections SET created_at = now() - interval '${age}' WHERE id = '${made[integration].id}'`);
    }
    nango.visit(made.gmail.connectLink); // and its webhook is lost
    for (const status of ['AUTHORIZING', 'CONNECTED']) await api.patch(`/integrations/${made.zendesk.id}`, { status }); // by hand
    for (let runs = 0; runs < 2; runs++) await runCron(fleet.operator, 'authorizations', '/fleet/crons');
    assert.deepEqual((await api.get('/integrations')).map((each) => each.status), ['CONNECTED', 'DISCONNECTED', 'PENDING_AUTHORIZATION', 'PENDING_AUTHORIZATION']);
    assert.deepEqual((await api.get('/notifications')).map((each) => [each.topic, each.subjectId]).sort(), [
      ['connection.authorized', made.gmail.id], ['connection.ended', made.zendesk.id], ['connection.unauthorized', made.stripe.id],
    ]);
  });

  it('waits out 429s, and names any other failure to get a link', async () => {
    const api = await fleet.tenant();
    const cases = [
      [nangoError(500, 'server_error'), 4, /HTTP 500, server_error$/],
      [{ status: 200, body: '<html>' }, 4, /unexpected shape/],
      [nangoError(401, 'unknown_account'), 1, /check NANGO_SECRET_KEY/],
    ];
    for (const [reply, attempts, message] of cases) {
      const earlier = nango.requests.length;
      nango.intercept = () => reply;
      const { status, json } = await create(api);
      assert.deepEqual([status, nango.requests.length - earlier], [502, attempts]);
      assert.match(json.error.message, message);
    }
    let throttles = 6;
    nango.intercept = () => (throttles-- > 0 ? nangoError(429, 'too_many_request', { 'retry-after': 0 }) : undefined);
    assert.ok((await create(api)).json.data.connectLink);
  });

  it('counts its calls to Nango, and the moves between states', async () => {
    const api = await fleet.tenant();
    await api.patch((await nango.connect(fleet, api)).path, { status: 'PAUSED' });
    const series = [
      'outbound_calls_total{service="nango",operation="start an authorization",status="2xx"}',
      'connection_moves_total{from="AUTHORIZING",to="CONNECTED"}', 'connection_moves_total{from="CONNECTED",to="PAUSED"}',
    ];
    await until('the metrics', async () => {
      const { text } = await fleet.request('GET', '/metrics', { headers: { authorization: `Bearer ${api.key}` } });
      return series.every((each) => text.includes(`hookfleet_${each} `));
    });
  });

  it('shows the link later when the call could not wait for it', async () => {
    const address = `127.0.0.1:${await freePort()}`;
    await fleet.start('ingress', { HOOKFLEET_LISTEN: address, HOOKFLEET_API_WAIT_MS: 0 });
    const api = new Client({ ...(await fleet.tenant()), url: `http://${address}` });
    const { status, json: { data } } = await create(api);
    assert.deepEqual([status, data.connectLink], [201, null]);
    await until('the link', async () => (await api.get(`/integrations/${data.id}`)).connectLink);
  });

  it('says so when NANGO_SECRET_KEY is not set, and does all else', async () => {
    await fleet.stop('worker');
    await fleet.start('worker', { NANGO_SECRET_KEY: undefined });
    const api = await fleet.tenant();
    const { status, json } = await create(api);
    assert.deepEqual([status, json.error.code], [503, 'NANGO_NOT_CONFIGURED']);
    assert.match(json.error.message, /NANGO_SECRET_KEY is not set/);
    assert.equal((await api.post('/integrations', { integration: 'pancake', config: { workspaceId: 1 } })).status, 'CONNECTED');
  });
});
