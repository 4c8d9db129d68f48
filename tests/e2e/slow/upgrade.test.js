import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';

import { BINARY, Fleet, WebhookLoad, isAlive, until } from '../support/index.js';
import { ROOT, blocksOf, startShell } from '../support/manual.js';
import { Stock } from '../support/stock.js';

const built = execFileSync(`${ROOT}/tests/build-releases`, { encoding: 'utf8' });
const releases = [...built.matchAll(/^(\S+) (.+)$/gm)].map(([, version, binary]) => ({ version, binary }));

function fleetOf(t, release, options) {
  const fleet = Object.assign(new Fleet(), { binary: release.binary });
  t.after(() => fleet.close());
  return fleet.open(options);
}

for (const release of releases) {
  test(`what ${release.version} stored and queued is opened by this build`, async (t) => {
    const stock = await Stock.forTest(t);
    const fleet = await fleetOf(t, release, { settings: stock.settings });
    await stock.fill(fleet);
    await fleet.stop('ingress');

    fleet.binary = BINARY;
    const { code, stderr } = await fleet.cli(['migrate']);
    assert.equal(code, 0, stderr);
    await fleet.start('ingress');
    await stock.assertIntact(fleet);
  });
}

test("the manual's rolling upgrade from the last release loses no webhook", async (t) => {
  assert.ok(releases.length > 0, 'ops/releases names none');
  const roles = ['worker', 'scheduler', 'ingress'];
  const fleet = await fleetOf(t, releases.at(-1), { roles, settings: { HOOKFLEET_STORE_TIMEOUT_MS: 20_000 } });
  const load = await WebhookLoad.start(t, fleet);

  const old = roles.map((role) => fleet.running(role)[0]);
  const pids = Object.fromEntries(old.map(({ name, pid }) => [`old_${name}`, pid]));
  const script = `trap 'kill $(jobs -p); wait' EXIT\n${blocksOf('upgrading.md').join('')}echo done; wait`;
  const shell = startShell(t, script, { env: { ...fleet.settings, ...pids } });
  await shell.until('the upgrade', () => shell.stdout.endsWith('done\n'), { seconds: 120 });
  await until('the old roles to end', () => old.every(({ pid }) => !isAlive(pid)));

  await load.flow();
  await load.audit({ mayRefuse: true });
  // Status 0 is a connection that the kernel reset as the old ingress closed its socket.
  assert.deepEqual(load.refused.filter((status) => status !== 0), []);
  await shell.stop();
});
