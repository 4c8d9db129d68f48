// The double is only worth testing against if Nango's own client can talk to it.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { Nango as RealClient } from '@nangohq/node';

import { Nango, range } from './support/index.js';

test('the Nango double agrees with @nangohq/node', async (t) => {
  const nango = await new Nango().listen();
  t.after(() => nango.close());
  const clientWith = (secretKey) => {
    const client = new RealClient({ host: nango.url, secretKey, webhookSigningKey: nango.signingKey });
    client.http.defaults.proxy = false;
    return client;
  };
  const client = clientWith(nango.secretKey);
  const failure = (status) => (error) => error.response?.status === status;

  const remotes = [];
  for (const n of range(3)) {
    const { data } = await client.createConnectSession({ tags: { Owner: `${n}` }, allowed_integrations: ['hubspot'] });
    remotes.push(nango.visit(data.connect_link));
  }
  const [remote] = remotes;
  const renewal = await client.createReconnectSession({ connection_id: remote.id, integration_id: 'hubspot' });
  assert.equal(nango.visit(renewal.data.connect_link), remote);

  const { connections } = await client.listConnections({ integrationId: 'hubspot', limit: 2, page: 1 });
  assert.deepEqual(connections.map((each) => [each.connection_id, each.tags]), [[remotes[2].id, { owner: '2' }]]);
  assert.equal((await client.getConnection('hubspot', remote.id)).connection_id, remote.id);
  assert.equal(await client.getToken('hubspot', remote.id), 'a-live-access-token');

  const read = (cursor) => client.listRecords({ providerConfigKey: 'hubspot', connectionId: remote.id, model: 'Contact', limit: 2, cursor });
  const summary = (page) => page.records.map((record) => `${record.id} ${record._nango_metadata.last_action}`);
  remote.put('Contact', ['a', 'b', 'c'].map((id) => ({ id })));
  const last = await read((await read()).next_cursor);
  assert.deepEqual([summary(last), last.next_cursor], [['c ADDED'], null]);
  remote.put('Contact', [{ id: 'a' }]);
  remote.remove('Contact', 'b');
  assert.deepEqual(summary(await read(last.records[0]._nango_metadata.cursor)), ['a UPDATED', 'b DELETED']);
  await assert.rejects(read('junk'), failure(500));

  await client.deleteConnection('hubspot', remote.id);
  await assert.rejects(client.getConnection('hubspot', remote.id), failure(404));
  await assert.rejects(client.deleteConnection('hubspot', remote.id), failure(400));
  await assert.rejects(clientWith('wrong').listConnections(), failure(401));

  const body = '{"type":"sync","model":"Khách"}';
  assert.equal(client.verifyIncomingWebhookRequest(body, nango.sign(body)), true);
  assert.equal(client.verifyIncomingWebhookRequest(`${body} `, nango.sign(body)), false);
});
