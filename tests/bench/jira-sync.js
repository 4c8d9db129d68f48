// A first sync from a Jira double on loopback, timed until every person's load is correct.
//
//   node tests/bench/jira-sync.js [ISSUES [cloud|datacenter]]
//
// The issues, 50,000 by default, are shared among 500 people and fall over one year; the double
// sends 100 to a page. It prints the time and each role's peak memory, and fails if any day's load
// differs from its own calculation. At the default size it also fails past 30 s or 100 MB.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';

import { Fleet, Jira, JiraSite, inParallel, issue, person, range, until } from '../e2e/support/index.js';

const PEOPLE = 500;
const DAYS = 365;
const TARGET = { issues: 50_000, seconds: 30, megabytes: 100 };
const count = Number(process.argv[2] ?? TARGET.issues);
const deployment = process.argv[3] ?? 'cloud';

const dates = range(DAYS).map((day) => new Date(Date.UTC(2025, 0, 1 + day)).toISOString().slice(0, 10));

/** It is worked out when it is asked for, so that the double needs little memory. */
class Sample {
  constructor(n) {
    const mixed = Math.imul(n + 1, 2654435761) >>> 4;
    Object.assign(this, { n, owner: n % PEOPLE, hours: 1 + (mixed % 13), first: mixed % (DAYS - 10), length: 1 + (mixed % 9) });
  }

  get id() {
    return String(10000 + this.n);
  }

  get key() {
    return `IF-${this.n}`;
  }

  get fields() {
    const { n, owner, hours, first, length } = this;
    return issue(n, `p${owner}`, { hours, start: dates[first], due: dates[first + length - 1], second: n }).fields;
  }
}

/** For each person and day, in 2520ths of an hour, which every length divides. */
function expectedWork(samples) {
  const work = range(PEOPLE).map(() => new Array(DAYS).fill(0));
  for (const { owner, hours, first, length } of samples) {
    for (let day = first; day < first + length; day++) work[owner][day] += (2520 * hours) / length;
  }
  return work;
}

const peakMegabytes = ({ pid }) => (1024 * /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1e6;

const fleet = new Fleet();
const site = Object.assign(await new JiraSite(deployment).listen(), { pageSize: 100, issues: range(count).map((n) => new Sample(n)) });
try {
  await fleet.open({
    postgres: { fsync: 'on' },
    settings: { HOOKFLEET_ALLOW_NETS: '127.0.0.1', HOOKFLEET_LEASE_MS: undefined, HOOKFLEET_RETRY_BASE_MS: undefined },
  });
  const api = await fleet.tenant();
  const ids = await inParallel(range(PEOPLE), (n) => person(api, `p${n}`), 4);
  const jira = await Jira.connect(api, { site });

  const began = performance.now();
  await jira.sync();
  const patience = { seconds: 3600, everyMs: 200 };
  const { lastSyncResult } = await until('the sync', async () => {
    const connection = await api.get(`/integrations/${jira.id}`);
    return connection.lastSyncResult && !connection.lastSyncResult.continues && connection;
  }, patience);
  const synced = performance.now();
  await until('the load', async () => !(await fleet.count('(SELECT FROM hookfleet.load_changes LIMIT 1) AS waiting')), patience);
  const seconds = (performance.now() - began) / 1000;
  const [ingress, worker] = ['ingress', 'worker'].map((role) => peakMegabytes(fleet.running(role)[0]));

  assert.deepEqual([lastSyncResult.status, lastSyncResult.issuesProcessed], ['success', count]);
  const work = expectedWork(site.issues);
  await inParallel(ids, async (id, owner) => {
    const days = await api.get(`/resources/${id}/load`, { from: dates[0], to: dates.at(-1) });
    assert.deepEqual(days.map((day) => day.externalTaskLoadPercent), work[owner].map((parts) => Math.round((parts * 1250) / 2520) / 100));
  }, 2);

  console.log(`${count} issues over ${PEOPLE} people, from ${deployment}`);
  console.log(`stored after ${((synced - began) / 1000).toFixed(1)} s, load correct after ${seconds.toFixed(1)} s`);
  console.log(`peak memory: worker ${worker.toFixed(0)} MB, ingress ${ingress.toFixed(0)} MB`);
  if (count === TARGET.issues && (seconds > TARGET.seconds || worker + ingress > TARGET.megabytes)) process.exitCode = 1;
} finally {
  site.close();
  await fleet.close();
}
