import assert from 'node:assert/strict';
import { describe, it } from 'node:test';

import { Client, Pancake, PancakeApi, fleetForSuite, freePort, lead, until } from './support/index.js';

describe('runs of a connection', () => {
  const fleet = fleetForSuite({ settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1' } });

  async function connect(t, fields) {
    const [api, double] = [await fleet.tenant(), await PancakeApi.forTest(t)];
    const pancake = await Pancake.connect(api, { telesales: 1, ...double.fields, ...fields });
    const audited = async (action) => (await api.get('/audit-log', { action })).reverse().map((entry) => entry.details);
    return { api, double, pancake, audited, path: `/integrations/${pancake.id}` };
  }

  it('answers a test with the sources, stores none, and audits the use of the key', async (t) => {
    const { api, double, audited, path } = await connect(t);
    double.sources.push({ id: -11, name: 'Zalo' }, { id: 'old', name: 'Gone', is_removed: true });
    const { status, json } = await api.call('POST', `${path}/test`);
    assert.deepEqual([status, json.data.connected, json.data.message], [200, true, 'Connected, with 2 sources']);
    assert.deepEqual(json.data.sources, [{ id: 'src-0', name: 'Facebook' }, { id: '-11', name: 'Zalo' }]);
    assert.equal((await api.get(`${path}/sources`)).length, 1);
    assert.deepEqual((await audited('connection.secret_used')).map((use) => [use.secret, use.jobType]), [['apiKey', 'pancake.test']]);
  });

  it('answers 202 with the job once it has waited long enough', async (t) => {
    const { api, double, path } = await connect(t);
    const address = `127.0.0.1:${await freePort()}`;
    const impatient = await fleet.start('ingress', { HOOKFLEET_LISTEN: address, HOOKFLEET_API_WAIT_MS: 50 });
    t.after(() => impatient.stop());
    let answer;
    const answered = new Promise((resolve) => { answer = resolve; });
    double.intercept = () => answered;
    const { status, json } = await new Client({ ...api, url: `http://${address}` }).call('POST', `${path}/test`);
    assert.equal(status, 202);
    answer();
    const result = await until('the result', async () => (await api.get(`/jobs/${json.data.jobId}`)).result);
    assert.equal(result.connected, true);
  });

  it('is in ERROR while its key is rejected, tells the admins once, and still takes webhooks', async (t) => {
    const { api, double, pancake, audited, path } = await connect(t, { secrets: { apiKey: 'a-wrong-key' } });
    await api.post(`${path}/test`);
    const { connected, code, message } = await api.post(`${path}/test`);
    assert.deepEqual([connected, code], [false, 'PANCAKE_REST_UNAUTHORIZED']);
    const broken = await api.get(path);
    assert.deepEqual([broken.status, broken.statusCause, broken.statusReason], ['ERROR', 'credentials_rejected', message]);
    assert.equal((await api.get('/notifications', { topic: 'connection.error' })).length, 1);
    assert.equal((await pancake.event(lead(1))).status, 'processed');
    assert.ok(!(message + fleet.logs()).includes('a-wrong-key'));

    await api.patch(path, { secrets: { apiKey: double.key } });
    assert.equal((await api.post(`${path}/test`)).connected, true);
    assert.equal((await api.get(path)).status, 'CONNECTED');
    assert.deepEqual((await audited('connection.moved')).map((move) => move.after.status), ['ERROR', 'AUTHORIZING', 'CONNECTED']);
  });

  it('tries a test once, past the breaker, and leaves the state alone', async (t) => {
    const { api, double, path } = await connect(t);
    double.intercept = () => ({ status: 503 });
    for (let n = 0; n < 7; n++) assert.match((await api.post(`${path}/test`)).message, /^PANCAKE_REST_FAILED: .*503/);
    assert.deepEqual([double.calls.length, (await api.get(path)).status], [7, 'CONNECTED']);

    await api.patch(path, { status: 'PAUSED', secrets: { apiKey: null } });
    assert.deepEqual(await api.post(`${path}/test`).then((r) => [r.connected, r.message]), [false, 'the connection has no secrets.apiKey']);
    await api.delete(path);
    assert.equal((await api.call('POST', `${path}/test`)).status, 409);
  });

  it('switches polling, and says when a kind has nothing to test, sync or poll', async () => {
    const api = await fleet.tenant();
    const config = { name: 'orders', scheme: 'github', job: { type: 'noop' } };
    const path = `/integrations/${(await api.post('/integrations', { integration: 'webhook', config })).id}`;
    for (const call of [['POST', `${path}/test`], ['POST', `${path}/sync-now`], ['PATCH', `${path}/polling`, { enabled: true }]]) {
      const { status, json } = await api.call(...call);
      assert.deepEqual([status, json.error.code], [400, 'NOT_SUPPORTED']);
    }
  });
});
