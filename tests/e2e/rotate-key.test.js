import assert from 'node:assert/strict';
import { createDecipheriv } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, it } from 'node:test';

import { Pancake, WebhookLoad, fleetForSuite, inParallel, range } from './support/index.js';

const [OLD, NEW] = ['the-key-that-is-going-out-of-service', 'a-key-that-is-coming-into-service-now'];
const keys = (key, other) => ({ INTEGRATION_ENCRYPTION_KEY: key, INTEGRATION_ENCRYPTION_KEY_OLD: other });

function open(sealed, key) {
  const [iv, tag, text] = sealed.split(':').map((part) => Buffer.from(part, 'hex'));
  const cipher = createDecipheriv('aes-256-gcm', Buffer.from(key).subarray(0, 32), iv).setAuthTag(tag);
  return cipher.update(text) + cipher.final();
}

describe('hookfleet rotate-key', () => {
  const fleet = fleetForSuite({ settings: keys(OLD) });
  const apiKeys = () =>
    fleet.rows("SELECT id, secrets ->> 'apiKey' AS sealed FROM hookfleet.connections WHERE secrets ? 'apiKey'");

  async function rotate(settings) {
    const { code, stdout } = await fleet.cli(['rotate-key', '--json'], settings);
    return { code, ...JSON.parse(stdout) };
  }

  async function restartRoles(settings) {
    for (const role of ['ingress', 'worker']) {
      const [outgoing] = fleet.running(role);
      const incoming = await fleet.start(role, settings);
      await incoming.until('its start', () => incoming.output.includes('started'));
      await outgoing.stop();
    }
  }

  it("moves every secret by the manual's steps, under load and beside edits", async (t) => {
    const load = await WebhookLoad.start(t, fleet);
    const api = await fleet.tenant();
    const expected = {};
    const connections = await inParallel(range(120), async (n) => {
      const fields = { branches: 0, config: { workspaceId: `${n + 1}` }, secrets: { apiKey: `khóa ${n}` } };
      const { id } = await Pancake.connect(api, fields);
      expected[id] = `khóa ${n}`;
      return id;
    });

    await restartRoles(keys(OLD, NEW));
    await restartRoles(keys(NEW, OLD));
    const edit = (id) => api.patch(`/integrations/${id}`, { secrets: { apiKey: (expected[id] = `edited ${id}`) } });
    const [first] = await Promise.all([rotate(keys(NEW, OLD)), inParallel(connections.slice(60), edit, 2)]);
    assert.deepEqual([first.code, first.rotated + first.current, first.unreadable], [0, 241, []]);
    assert.deepEqual(await rotate(keys(NEW, OLD)), { code: 0, rotated: 0, current: 241, unreadable: [] });
    await restartRoles(keys(NEW));

    await load.flow();
    await load.audit({ mayRefuse: true });
    assert.deepEqual(load.refused.filter(Boolean), []); // a listener that closes may reset a client
    assert.deepEqual(Object.fromEntries((await apiKeys()).map(({ id, sealed }) => [id, open(sealed, NEW)])), expected);
    assert.equal((await load.api.get(`/integrations/${load.pancake.id}`)).webhookPath, load.pancake.path);
  });

  it('lists a secret that neither key opens, and leaves it as it is', async () => {
    const [{ id }] = await apiKeys();
    await fleet.sql(`UPDATE hookfleet.connections SET secrets = secrets || '{"apiKey": "00:00:00"}' WHERE id = '${id}'`);
    const unreadable = [`connections ${id}: secrets.apiKey`];
    assert.deepEqual(await rotate(keys(OLD, NEW)), { code: 1, rotated: 240, current: 0, unreadable });
    assert.equal((await apiKeys()).find((row) => row.id === id).sealed, '00:00:00');
  });

  it('needs two keys that differ in their first 32 bytes', async () => {
    for (const [other, pattern] of [[undefined, /_OLD is not set/], [`${NEW} and more`, /the same key/]]) {
      const { code, stderr } = await fleet.cli(['rotate-key'], keys(NEW, other));
      assert.equal(code, 2);
      assert.match(stderr, pattern);
    }
  });

  it('knows every column that is named for secrets', async () => {
    const list = readFileSync(new URL('../../cli/secrets/survey.c', import.meta.url), 'utf8');
    const columns = await fleet.rows(`SELECT table_name, column_name FROM information_schema.columns
      JOIN information_schema.tables USING (table_schema, table_name)
      WHERE table_schema = 'hookfleet' AND table_type = 'BASE TABLE' AND column_name ~ 'secrets?$'
        AND column_name !~ '^needs_'`);
    assert.ok(columns.length > 0);
    const unlisted = columns.filter((row) => !list.includes(`.table = "${row.table_name}", .name = "${row.column_name}"`));
    assert.deepEqual(unlisted, []);
  });
});
