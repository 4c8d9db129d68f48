import assert from 'node:assert/strict';
import { after, afterEach, before, describe, it } from 'node:test';

import { Fleet, Nango, Receiver, draft, nangoError, op, range, recordType, runCron, until } from './support/index.js';

const person = (n, more) => ({ id: `${n}`, email: `${n}@example.com`, city: 'Huế', age: n, unmapped: true, ...more });

describe('synced entities', () => {
  const [fleet, nango] = [new Fleet(), new Nango()];
  before(async () => fleet.open({ settings: { ...(await nango.listen()).settings, HOOKFLEET_BREAKER_MS: 50, HOOKFLEET_ALLOW_NETS: '127.0.0.1' } }));
  afterEach(() => Object.assign(nango, { intercept: () => undefined, mostPerPage: Infinity }));
  after(() => fleet.close().finally(() => nango.close()));

  async function crm(records, fields) {
    const api = await fleet.tenant();
    const party = await recordType(api, 'party', { email: { type: 'string', required: true } });
    const type = await recordType(api, 'person', { city: 'string', age: 'number' }, { projectId: party.projectId, baseType: 'party' });
    const connection = await nango.connect(fleet, api, { config: { models: { Contact: 'person' } }, ...fields });
    connection.remote.put('Contact', records);
    return {
      api, party, type, ...connection,
      sync: () => api.post(`${connection.path}/sync-now`),
      entities: async () => Object.fromEntries((await api.all('/entities')).map((each) => [each.sourceExternalId, each])),
    };
  }

  it('follows additions, updates and deletions from where it left off', async (t) => {
    const { api, remote, sync, entities } = await crm(range(5).map((n) => person(n)));
    nango.mostPerPage = 2;
    await nango.notify(fleet, remote, { type: 'sync', model: 'Contact' });
    await until('five entities', async () => (await api.all('/entities')).length === 5);
    assert.deepEqual((await entities())[3].attributes, { email: '3@example.com', city: 'Huế', age: 3 });

    const receiver = await Receiver.forTest(t);
    await api.post('/endpoints', { url: receiver.url, topics: ['entity.*'] });
    assert.equal((await sync()).issuesProcessed, 0);
    remote.put('Contact', [person(0), person(1, { city: null }), person(5)]);
    remote.remove('Contact', '2');
    assert.deepEqual(await sync(), { status: 'success', error: null, issuesProcessed: 4, created: 1, updated: 1, deleted: 1, rejected: 0 });
    const now = await entities();
    assert.deepEqual(Object.values(now).map((each) => [each.sourceExternalId, each.syncVersion]), [['0', 1], ['1', 2], ['3', 1], ['4', 1], ['5', 1]]);
    const heard = Object.fromEntries((await receiver.received(3)).map(({ text }) => JSON.parse(text)).map(({ type, data }) => [type, data]));
    assert.deepEqual([heard['entity.created'].id, heard['entity.updated'].attributes, heard['entity.deleted'].sourceExternalId],
      [now[5].id, { email: '1@example.com', city: null, age: 1 }, '2']);
  });

  it('syncs by schedule when polling is enabled', async () => {
    const { api, id, entities } = await crm([person(1)], { webhookEnabled: false, pollingEnabled: true });
    assert.deepEqual((await api.get('/crons', { connectionId: id })).map((cron) => cron.name), ['hubspot-sync']);
    await fleet.sql("UPDATE hookfleet.crons SET cron = '* * * * * *' WHERE name = 'hubspot-sync'");
    await fleet.start('scheduler');
    await until('the entity', async () => (await entities())[1]);
    await fleet.stop('scheduler');
  });

  it('keeps an override through syncs, a deletion and a new connection, until it is lifted', async () => {
    const { api, path, remote, sync, entities } = await crm([person(1)]);
    await sync();
    const entity = `/entities/${(await entities())[1].id}`;
    const manager = await api.user('manager');
    await manager.patch(entity, { attributes: { city: 'Đà Lạt', age: null } });
    for (const [attributes, message] of [[{ age: '7' }, /age must be a number/], [{ email: null }, /email is required/], [{ size: 1 }, /size is no field/]]) {
      assert.match((await api.call('PATCH', entity, { attributes })).json.error.message, message);
    }
    remote.remove('Contact', '1');
    await sync();
    assert.equal((await api.call('GET', entity)).status, 404);

    await api.delete(path);
    const again = await nango.connect(fleet, api, { config: { models: { Contact: 'person' } } });
    again.remote.put('Contact', [person(1, { email: 'new@example.com', city: 'Vinh' })]);
    await api.post(`${again.path}/sync-now`);
    const { attributes, provenance: { city, email }, connectionId } = await api.get(entity);
    assert.deepEqual([attributes, connectionId], [{ email: 'new@example.com', city: 'Đà Lạt', age: null }, again.id]);
    assert.deepEqual([city.sourceType, city.userId, city.sourceValue, email.sourceType], ['USER', manager.userId, 'Vinh', 'INTEGRATION']);
    assert.deepEqual((await api.post(`${entity}/lift-overrides`, { attributes: ['city'] })).attributes, { ...attributes, city: 'Vinh' });
    assert.equal((await api.post(`${entity}/lift-overrides`)).attributes.age, 1);
  });

  it('reports records that do not fit, stores the rest, and tries again once the type allows', async () => {
    const odd = [person(2, { age: 'two' }), person(3, { email: undefined }), person(4, { id: {} })];
    const { api, path, type, remote, sync, entities } = await crm([person(1, { city: "a\0'b" }), ...odd, person(5, { id: 5 })]);
    const rejected = async () => (await api.get(`${path}/rejected-records`)).map((each) => `${each.sourceExternalId}: ${each.reason}`).sort();
    const { status, issuesProcessed } = await sync();
    assert.deepEqual([status, issuesProcessed, Object.keys(await entities())], ['partial', 2, ['1', '5']]);
    assert.deepEqual((await rejected()).slice(0, 2), ['2: age must be a number', '3: email is required']);
    assert.equal((await api.get('/notifications'))[0].topic, 'connection.records_rejected');

    remote.put('Contact', [person(3)]);
    assert.equal((await sync()).status, 'success');
    await api.post(`${await draft(api, type, op.set('age', { type: 'json' }))}/merge`);
    await sync();
    assert.deepEqual([(await entities())[2].attributes.age, await rejected()], ['two', ['null: id must be text or a whole number, of 1 to 1000 bytes']]);
  });

  it('counts a whole sync although it was put off and retried half-way', async () => {
    const { api, sync } = await crm(range(6).map((n) => person(n, n === 1 && { age: 'one' })));
    const replies = [undefined, nangoError(429, 'too_many_request', { 'retry-after': 0 }), undefined, nangoError(500, 'server_error')];
    Object.assign(nango, { mostPerPage: 2, intercept: () => replies.shift() });
    assert.deepEqual(await sync(), { status: 'partial', error: null, issuesProcessed: 5, created: 5, updated: 0, deleted: 0, rejected: 1 });
    assert.equal((await api.get('/notifications')).filter(({ topic }) => topic === 'connection.records_rejected').length, 1);
    assert.equal((await sync()).issuesProcessed, 0);
  });

  it('carries renames and removals through to entities, and fills new fields', async () => {
    const { api, party, type, remote, sync, entities } = await crm([person(1), person(2)]);
    await sync();
    await api.patch(`/entities/${(await entities())[1].id}`, { attributes: { city: 'Vinh', age: 70 } });
    const retyped = await api.call('POST', `${await draft(api, type, op.set('city', { type: 'date' }))}/merge`);
    assert.match(retyped.json.error.message, /^set_field "city" on person failed: entity \S+ holds a value that is no date$/);

    const path = await draft(api, type, op.remove('age'), op.rename('city', 'age'));
    assert.equal((await api.get(`${path}/preview`)).recordTypes[0].entitiesRewritten, 2);
    await api.post(`${path}/merge`);
    await api.post(`${await draft(api, party, op.rename('email', 'mail'))}/merge`);
    const attributes = async () => Object.values(await entities()).map((each) => each.attributes);
    assert.deepEqual(await attributes(), [{ mail: '1@example.com', age: 'Vinh' }, { mail: '2@example.com', age: 'Huế' }]);

    await api.post(`${await draft(api, type, op.add('unmapped', { type: 'boolean' }))}/merge`);
    remote.put('Contact', [person(2, { email: 'two@example.com' })]);
    await sync();
    assert.deepEqual(await attributes(), [{ mail: '1@example.com', age: 'Vinh', unmapped: true }, { mail: 'two@example.com', age: 'Huế', unmapped: true }]);
    assert.equal((await api.call('PATCH', '/record-types/person', { baseType: null })).status, 409);
  });

  it('renames a field where a derived type and a user override it', async () => {
    const { api, party, type, sync, entities } = await crm([person(1)]);
    await api.post(`${await draft(api, type, op.set('email', { required: false }))}/merge`);
    await sync();
    await api.patch(`/entities/${(await entities())[1].id}`, { attributes: { email: 'mine@example.com' } });
    await api.post(`${await draft(api, party, op.rename('email', 'mail'))}/merge`);
    await sync();
    assert.deepEqual((await entities())[1].attributes, { mail: 'mine@example.com', city: 'Huế', age: 1 });
  });

  it('changes a field to a date only if every value is one, and lets no hidden override through', async () => {
    const { api, type, remote, sync, entities } = await crm([person(1)]);
    await sync();
    await api.patch(`/entities/${(await entities())[1].id}`, { attributes: { city: 'soon' } });
    remote.remove('Contact', '1');
    const path = await draft(api, type, op.set('city', { type: 'date' }));
    for (const [city, status] of [['2026-02-29', 422], ['2026-03-08 10:00 or later', 422], ['2028-02-29T10:00:00.5+07:00', 200]]) {
      remote.put('Contact', [person(2, { city })]);
      await sync();
      assert.equal((await api.call('POST', `${path}/merge`)).status, status, city);
    }
    remote.put('Contact', [person(1, { city: '2026-03-08' })]);
    await sync();
    assert.equal((await entities())[1].attributes.city, '2026-03-08');
  });

  it('writes a page in the shape that its type has by then', async () => {
    const { api, type, sync, entities } = await crm(range(4).map((n) => person(n)));
    const changes = [await draft(api, type, op.remove('age')), await draft(api, type, op.rename('city', 'town'))];
    nango.mostPerPage = 1;
    nango.intercept = async ({ url }) => {
      if (url.searchParams.has('cursor') && changes.length) await api.post(`${changes.pop()}/merge`);
    };
    await sync();
    assert.deepEqual(Object.values(await entities()).map((each) => each.attributes), range(4).map((n) => ({ email: `${n}@example.com`, town: 'Huế' })));
  });

  it('fails a sync by name, without holding up other models, and can be rewound', async () => {
    const { api, id, path, remote, sync, entities } = await crm([person(1)]);
    await api.patch(path, { config: { models: { Bad: 'person', Contact: 'person' } } });
    const failsWith = async (reply, message) => {
      nango.intercept = ({ url }) => (url.searchParams.get('model') === 'Bad' ? reply : undefined);
      const { status, error } = await sync();
      assert.deepEqual([status, (await api.get(path)).status], ['error', 'SYNC_FAILED']);
      assert.match(error, message);
    };
    await failsWith(nangoError(400, 'invalid_query_params'), /HTTP 400, invalid_query_params/);
    assert.ok((await entities())[1]);
    await failsWith({ status: 200, body: '{"records": 7}' }, /unexpected shape/);
    await failsWith({ status: 200, body: '{"records": [], "next_cursor": "again"}' }, /repeat a cursor/);
    await failsWith(undefined, /HTTP 500/);
    await api.post(`${path}/rewind`);
    assert.deepEqual([(await sync()).status, (await api.get(path)).status], ['success', 'CONNECTED']);

    await nango.notify(fleet, remote, { type: 'sync', model: 'Contact', success: false });
    await until('SYNC_FAILED', async () => (await api.get(path)).status === 'SYNC_FAILED');
    const refused = await api.call('PATCH', `/integrations/${id}`, { config: { models: { Deal: 'deal' } } });
    assert.match(refused.json.error.message, /config.models.Deal names no record type/);
  });

  it('asks for smaller pages when records are large', async () => {
    const { sync } = await crm(range(120).map((n) => person(n, { unmapped: 'x'.repeat(45_000) })));
    assert.equal((await sync()).created, 120);
  });

  it('keeps the values of records that Nango has pruned, and follows their deletion', async () => {
    const { api, path, type, remote, sync, entities } = await crm([person(1), person(2)]);
    await sync();
    remote.remove('Contact', '2');
    remote.model('Contact').prune();
    await api.post(`${await draft(api, type, op.add('note'))}/merge`);
    assert.equal((await sync()).status, 'success');
    assert.deepEqual(Object.values(await entities()).map((each) => [each.sourceExternalId, each.attributes.city]), [['1', 'Huế']]);
    assert.deepEqual(await api.get(`${path}/rejected-records`), []);
  });

  it('purges an entity 90 days after its record was deleted', async () => {
    const { id, remote, sync } = await crm([person(89), person(91), person(100)]);
    await sync();
    for (const n of ['89', '91']) remote.remove('Contact', n);
    await sync();
    await fleet.sql(`UPDATE hookfleet.entities SET deleted_at = deleted_at - age * interval '1 day'
      FROM generate_series(89, 100) AS age WHERE connection_id = '${id}' AND source_external_id = age::text`);
    await runCron(fleet.operator, 'retention', '/fleet/crons');
    const left = `SELECT source_external_id FROM hookfleet.entities WHERE connection_id = '${id}' ORDER BY 1`;
    assert.equal(await fleet.sql(left), '100\n89');
  });

  it('resumes after its worker is killed, with none lost or doubled', async () => {
    const { api, path, remote, entities } = await crm(range(50).map((n) => person(n)));
    nango.mostPerPage = 10;
    const cursors = [];
    nango.intercept = async ({ url, headers }) => {
      if (headers['connection-id'] !== remote.id || cursors.push(url.searchParams.get('cursor')) !== 3) return;
      await fleet.stop('worker', 'SIGKILL');
      await fleet.start('worker');
    };
    await nango.notify(fleet, remote, { type: 'sync', model: 'Contact' });
    await until('the sync', async () => (await api.get(path)).lastSyncStatus === 'success');
    assert.deepEqual([cursors.length, cursors[3], (await api.get(path)).status], [6, cursors[2], 'CONNECTED']);
    assert.deepEqual([(await api.all('/entities')).map((each) => each.syncVersion), Object.keys(await entities()).length], [Array(50).fill(1), 50]);
  });
});
