// The ingress's peak memory, and how long good webhooks wait, while it is abused in several ways.
// Usage: node tests/bench/ingress-abuse.js
import { readFileSync } from 'node:fs';

import { Fleet, Pancake, inParallel, lead, range, sleep } from '../e2e/support/index.js';
import { dial, head, post } from '../e2e/support/sockets.js';

const MIB = 1 << 20;
const SECONDS = 3;
const spaces = Buffer.alloc(25 * MIB, ' ');

/** Each gets `crowd(count, ...parts)`, which has that many clients send the parts, and a good path. */
const ABUSES = {
  none: () => {},
  '9,000 idle connections': (crowd) => crowd(9000),
  '4,000 stalled bodies of 100 KiB': (crowd, path) =>
    crowd(4000, head(path, `Content-Length: ${MIB}`), spaces.subarray(0, 100 << 10)),
  '40 bodies of 25 MiB': (crowd, path) => crowd(40, head(path, `Content-Length: ${spaces.length}`), spaces),
  '4,000 pipelines of 64 KiB': (crowd) =>
    crowd(4000, post('/api/pancake/record/bad', {}) + post('/api/pancake/record/bad', 'x'.repeat(63 << 10))),
  '100,000 bad tokens': (crowd) => crowd(500, post('/api/pancake/record/bad', {}).repeat(200)),
};

const peakMib = (pid) => Math.round(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1] / 1024);

async function measure(fleet, pancake, abuse) {
  const ingress = await fleet.start('ingress');
  const cleanups = [];
  const scope = { after: (cleanup) => cleanups.push(cleanup) };
  const crowd = (count, ...parts) =>
    inParallel(range(count), async () => {
      const socket = await dial(scope, fleet.port);
      for (const part of parts) socket.write(part);
    });

  let abusing = true;
  const abused = Promise.resolve(abuse(crowd, pancake.path)).then(() => sleep(SECONDS * 1000));
  abused.finally(() => (abusing = false));
  const waits = [];
  let refused = 0;
  for (; abusing; await sleep(10)) {
    const began = performance.now();
    if ((await pancake.send(lead(waits.length))).status !== 200) refused++;
    waits.push(Math.round(performance.now() - began));
  }
  waits.sort((a, b) => a - b);
  const peak = peakMib(ingress.pid);
  for (const cleanup of cleanups) cleanup();
  await ingress.stop();
  return { 'peak MiB': peak, good: waits.length, refused, 'median ms': waits[waits.length >> 1], 'worst ms': waits.at(-1) };
}

const fleet = new Fleet();
try {
  await fleet.open({ roles: ['ingress'] });
  const pancake = await Pancake.connect(await fleet.tenant());
  await fleet.stop('ingress');
  const results = {};
  for (const [name, abuse] of Object.entries(ABUSES)) results[name] = await measure(fleet, pancake, abuse);
  console.table(results);
} finally {
  await fleet.close();
}
