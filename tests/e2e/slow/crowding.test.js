import { test } from 'node:test';

import { fleetForTest, until } from '../support/index.js';
import { subscriber } from '../support/subscriber.js';

test("a tenant's deliveries pass those of two others, whose many endpoints never answer", async (t) => {
  const fleet = await fleetForTest(t, {
    settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', HOOKFLEET_DELIVERY_TIMEOUT_MS: 600_000, HOOKFLEET_DRAIN_MS: 100, HOOKFLEET_LEASE_MS: undefined },
  });
  for (const share of [256, 100]) {
    const { endpoint, receiver, publish } = await subscriber(t, fleet, () => null);
    await fleet.sql(`INSERT INTO hookfleet.endpoints (tenant_id, url, topics, is_active, secret)
      SELECT tenant_id, url, topics, true, secret FROM hookfleet.endpoints, generate_series(2, 140) WHERE id = '${endpoint.id}'`);
    await publish(10);
    await until('a share of the places to be taken', () => receiver.requests.length >= share, { seconds: 90 });
  }
  const { receiver, publish } = await subscriber(t, fleet);
  await publish(30);
  await receiver.received(30);
});
