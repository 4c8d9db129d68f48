// Whether memory stays flat under a steady mix of work.
//
//   node tests/bench/soak.js [MINUTES]
//
// Each second brings 200 leads, one in ten with a large body, a delivery for each ticket, 20 Jira
// events, 50 jobs of which ten fail, and a few reads. It prints each process's memory by the
// minute, and exits with 1 if a role's last quarter is more than a tenth above its second.
// It counts only anonymous memory, as the kernel's dropping of libraries' pages could hide a leak.
import assert from 'node:assert/strict';

import { Jira, Receiver, inParallel, issue, lead, person, range, sleep } from '../e2e/support/index.js';
import { Rig } from './rig.js';
import { memoryOf } from './usage.js';

const minutes = Number(process.argv[2] ?? 20);
const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;

async function oneSecond({ pancake, jira }, second) {
  const { api } = pancake;
  const send = async (n) => assert.equal((await pancake.send(lead(n, n % 10 ? {} : { remarks: 'x'.repeat(20_000) }))).status, 200);
  await Promise.all([
    inParallel(range(200), (n) => send(200 * second + n)),
    inParallel(range(20), (n) => jira.send(jira.body(issue((20 * second + n) % 5000, `p${n}`, { second })))),
    api.post('/jobs/batch', { jobs: range(50).map((n) => ({ type: n < 10 ? 'sql.fail' : 'noop', maxAttempts: 2 })) }),
    ...['/tickets', '/events', '/jobs'].map((path) => api.get(path)),
    sleep(1000),
  ]);
}

async function soak(rig, receiver) {
  rig.settings.HOOKFLEET_ALLOW_NETS = '127.0.0.0/8';
  await rig.sql(`CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
    CREATE FUNCTION hookfleet_jobs.fail(tenant text, args jsonb) RETURNS int LANGUAGE sql AS 'SELECT 1 / (length(tenant) * 0)'`);
  await rig.startOurs();
  await rig.startWorkers();
  await rig.start('scheduler');
  const { pancake } = rig, jira = await Jira.connect(pancake.api);
  await inParallel(range(20), (n) => person(pancake.api, `p${n}`));
  await pancake.api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });

  const roles = rig.processes.filter(({ running }) => running), samples = [];
  const began = performance.now();
  let second = 0;
  console.log(['minute', 'leads', ...roles.map(({ name }) => name)].join('\t'));
  for (const minute of range(minutes)) {
    while (performance.now() - began < (minute + 1) * 60_000) await oneSecond({ pancake, jira }, second++);
    receiver.requests.length = 0;
    samples.push(roles.map(({ pid }) => memoryOf(pid, 'RssAnon')));
    console.log([minute + 1, 200 * second, ...samples.at(-1).map((mib) => mib.toFixed(1))].join('\t'));
  }
  await rig.rate(220 * second);
  const quarter = (n, role) => mean(samples.slice((n * minutes) / 4, ((n + 1) * minutes) / 4).map((sample) => sample[role]));
  return roles.every((_, role) => quarter(3, role) <= 1.1 * quarter(1, role));
}

assert.ok(minutes >= 4, 'a soak takes at least four minutes');
const receiver = await new Receiver().listen();
process.exitCode = (await Rig.use((rig) => soak(rig, receiver)).finally(() => receiver.close())) ? 0 : 1;
