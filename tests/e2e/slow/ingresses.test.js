// Several ingresses at once, and one that is crowded while good webhooks keep coming.
import assert from 'node:assert/strict';
import { test } from 'node:test';

import { holdLocks } from '../support/faults.js';
import { Pancake, WebhookLoad, fleetForTest, inParallel, lead, range, until } from '../support/index.js';
import { dial, head, post, statusesOf } from '../support/sockets.js';

const MIB = 1 << 20;

test('three ingresses share a port, and one may be killed and another stopped under load', async (t) => {
  const fleet = await fleetForTest(t, { roles: ['worker'] });
  const ingresses = range(3).map(() => fleet.spawn(['ingress']));
  for (const ingress of ingresses) await ingress.until('its start', () => ingress.output.includes('started'));
  const load = await WebhookLoad.start(t, fleet);
  await until('each to take a share', () => ingresses.every(({ output }) => output.includes('webhook accepted')));
  assert.deepEqual(load.refused, []);

  await ingresses[0].kill();
  await load.flow();
  assert.equal((await ingresses[1].stop()).code, 0);
  await load.flow();
  await load.audit({ mayRefuse: true });
  assert.deepEqual(load.refused.filter(Boolean), []); // those that were cut off got no answer
  assert.equal(await fleet.count("hookfleet.events WHERE status <> 'processed'"), 0);
});

test('good webhooks keep flowing', async (t) => {
  // So that a busy machine is not taken for an outage.
  const settings = {
    HOOKFLEET_STATEMENT_TIMEOUT_MS: 600_000,
    HOOKFLEET_STORE_TIMEOUT_MS: 30_000,
    HOOKFLEET_LEASE_MS: 30_000,
  };
  const fleet = await fleetForTest(t, { settings });
  const [ingress] = fleet.running('ingress');
  const load = await WebhookLoad.start(t, fleet);

  await t.test('from an address whose bad tokens get 429', async (t) => {
    const sockets = await inParallel(range(2500), () => dial(t, fleet.port));
    // They pile up while the ingress is frozen, so how fast this process can send does not matter.
    await until('a 429', async () => {
      ingress.freeze();
      for (const socket of sockets) Object.assign(socket, { heard: '' }).write(post('/api/pancake/record/bad', {}));
      ingress.thaw();
      await until('every answer', () => sockets.every((socket) => socket.heard));
      return sockets.some((socket) => /^HTTP\/1.1 429.*Retry-After/s.test(socket.heard));
    }, { seconds: 90 });
    assert.ok(sockets.filter((socket) => statusesOf(socket)[0] === 200).length >= 1000);
    await load.flow();
  });

  await t.test('beside pipelines that hold more than there is room for', async (t) => {
    const pipeline = post('/api/pancake/record/bad', {}) + post('/api/pancake/record/bad', 'x'.repeat(30_000));
    const sockets = await inParallel(range(1000), () => dial(t, fleet.port));
    ingress.freeze();
    for (const socket of sockets) socket.write(pipeline);
    ingress.thaw();
    const wasClosed = (socket) => /Connection: close/.test(socket.heard);
    await until('every answer', () => sockets.every((socket) => wasClosed(socket) || statusesOf(socket).length === 2));
    assert.ok(sockets.some(wasClosed) && !sockets.every(wasClosed));
    await load.flow();
  });

  await t.test('beside twelve bodies of 25 MiB, each of which is stored or told to retry', async (t) => {
    const bulky = await Pancake.connect(await fleet.tenant());
    const padding = Buffer.alloc(25 * MIB, ' ');
    const sockets = await inParallel(range(12), async (n) => {
      const body = JSON.stringify(lead(n));
      const socket = await dial(t, fleet.port, head(bulky.path, `Content-Length: ${padding.length}`) + body);
      socket.write(padding.subarray(body.length));
      return socket;
    });
    await load.flow();
    await until('every answer', () => sockets.every((socket) => socket.heard), { seconds: 90 });
    const statuses = sockets.flatMap(statusesOf);
    assert.ok(statuses.every((status) => [200, 503].includes(status)), `${statuses}`);
    assert.equal((await bulky.send(lead(12, { padding: 'x'.repeat(5 * MIB) }))).status, 200, 'the budget is free again');
    await bulky.api.settled(statuses.filter((status) => status === 200).length + 1, { seconds: 90 });
  });

  await t.test('while every API thread is stuck', async () => {
    const release = await holdLocks(fleet, 'LOCK hookfleet.audit_log');
    const calls = range(8).map(() => load.api.call('GET', '/audit-log'));
    await until('four to wait', async () => (await fleet.count('pg_locks WHERE NOT granted')) >= 4);
    await load.flow();
    assert.equal(await fleet.count('pg_locks WHERE NOT granted'), 4);
    await release();
    for (const { status } of await Promise.all(calls)) assert.equal(status, 200);
  });

  await load.audit();
});
