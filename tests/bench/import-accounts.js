// How long `hookfleet import accounts` takes, and its peak memory, for new rows and then again.
//
//   node tests/bench/import-accounts.js [ROWS]
//
// It exits with 1 if a run takes 60 s or 100 MB.
import assert from 'node:assert/strict';
import { appendFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { Fleet, range, scratchFolder, sleep } from '../e2e/support/index.js';

const LIMIT_SECONDS = 60;
const LIMIT_MEGABYTES = 100;
const rows = Number(process.argv[2] ?? 1_000_000);

/** As Excel saves it. The phones are all different, in no order, and have lost their zero. */
function writeSheet() {
  const file = join(scratchFolder('bench'), 'accounts.csv');
  const row = (n) => `"Nguyễn Văn ${n}";${900_000_000 + ((n * 61_803_399) % 100_000_000)};person${n}@example.com;${n % 9 ? 'TRUE' : 'FALSE'}\r\n`;
  appendFileSync(file, '\uFEFFName;Phone;Email;Marketing\r\n');
  for (let first = 0; first < rows; first += 10_000) {
    appendFileSync(file, range(Math.min(10_000, rows - first)).map((n) => row(first + n)).join(''));
  }
  return file;
}

/** The kernel's high-water mark, which is gone once the process has ended. */
function peakMegabytes(pid) {
  try {
    return Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(/VmHWM:\s*(\d+)/)?.[1] ?? 0) * 1024 / 1e6;
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return 0;
    throw error;
  }
}

async function measure(fleet, label, words) {
  const began = performance.now();
  const child = fleet.spawn(['import', 'accounts', ...words]);
  let megabytes = 0;
  for (; child.running; await sleep(20)) megabytes = Math.max(megabytes, peakMegabytes(child.pid));
  const seconds = (performance.now() - began) / 1000;
  assert.equal((await child.ended()).code, 0, child.stderr);
  console.log(`${label.padEnd(11)} ${seconds.toFixed(1).padStart(5)} s ${megabytes.toFixed(0).padStart(4)} MB  ${child.stdout.trim()}`);
  if (seconds >= LIMIT_SECONDS || megabytes >= LIMIT_MEGABYTES) process.exitCode = 1;
}

const fleet = new Fleet();
try {
  await fleet.open({ roles: ['ingress'], postgres: { fsync: 'on' }, settings: { HOOKFLEET_LEASE_MS: undefined } });
  const words = [writeSheet(), '--tenant', (await fleet.tenant()).slug];
  await measure(fleet, 'first run', words);
  await measure(fleet, 'second run', words);
  assert.equal(await fleet.count('hookfleet.accounts'), rows);
} finally {
  await fleet.close();
}
