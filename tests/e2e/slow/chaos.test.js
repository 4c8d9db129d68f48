import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';

import { Process } from '../support/index.js';

const CHAOS = fileURLToPath(new URL('../../chaos/run', import.meta.url));

test('random faults under load lose nothing and double nothing', async () => {
  const chaos = new Process([CHAOS, '--seconds', 30, '--seed', 1, '--rate', 200, '--faults-per-minute', 40]);
  assert.equal((await chaos.ended(300)).code, 0, chaos.output);
  assert.match(chaos.stdout, /^20 faults$/m);
  assert.match(chaos.stdout, /^\d{4,} webhooks accepted$/m);
});
