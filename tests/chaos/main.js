import { randomInt } from 'node:crypto';
import { existsSync } from 'node:fs';
import { parseArgs } from 'node:util';

import { untilDrained } from '../e2e/support/faults.js';
import { BINARY, Fleet, Pancake, freePort, range, until } from '../e2e/support/index.js';
import { audit } from './audit.js';
import { inflict, planFaults, startTargets } from './faults.js';
import { Jobs } from './jobs.js';
import { Load } from './load.js';
import { Random } from './random.js';

const TENANTS = 3;

const OPTIONS = {
  seconds: [60, 'How long the load and the faults last'],
  seed: [randomInt(1, 1e9), 'Decides the faults and the webhooks', 'random'],
  rate: [500, 'Webhooks a second'],
  'faults-per-minute': [20, 'How often something breaks'],
  ingresses: [2, 'How many to run'],
  workers: [3, 'How many to run'],
};

function usage() {
  const lines = Object.entries(OPTIONS).map(
    ([name, [fallback, help, shown = fallback]]) => `  ${`--${name} N`.padEnd(23)}${help} (${shown})`,
  );
  return `Usage: tests/chaos/run [OPTION...]

Breaks a private fleet at random under load, then audits it. Exits with 1 if anything was lost or
done twice. HOOKFLEET names the program to test, in place of build/hookfleet.

${lines.join('\n')}`;
}

function readOptions() {
  const types = Object.fromEntries(Object.keys(OPTIONS).map((name) => [name, { type: 'string' }]));
  const { values } = parseArgs({ options: { ...types, help: { type: 'boolean', short: 'h' } } });
  if (values.help) return null;
  const options = {};
  for (const [name, [fallback]] of Object.entries(OPTIONS)) {
    if (!/^[1-9]\d*$/.test(values[name] ?? fallback)) throw new Error(`--${name} takes a whole number above 0`);
    options[name.replace(/-(.)/g, (_, letter) => letter.toUpperCase())] = Number(values[name] ?? fallback);
  }
  if (!existsSync(BINARY)) throw new Error(`there is no ${BINARY}: build it with tests/run`);
  return options;
}

function tally(names) {
  const counts = {};
  for (const name of names) counts[name] = (counts[name] ?? 0) + 1;
  return counts;
}

function print(title, counts) {
  console.log(`\n${title}`);
  for (const [name, count] of Object.entries(counts)) console.log(`${String(count).padStart(9)}  ${name}`);
}

const nameOfAnswer = (status) => (status ? `answered ${status}` : 'unanswered');

async function printCounts(fleet, plan, ledger, jobs) {
  const accepted = ledger.filter(({ status }) => status === 200);
  const statuses = await fleet.rows('SELECT status, count(*) FROM hookfleet.events GROUP BY 1 ORDER BY 1');
  const reclaims = [...fleet.logs('worker').matchAll(/reclaimed.*"jobs":"(\d+)"/g)];
  print(`${plan.length} faults`, tally(plan.map(({ kind, name }) => `${kind} ${name}`).sort()));
  print(`${ledger.length} requests`, tally(ledger.map(({ status }) => nameOfAnswer(status))));
  print(`${accepted.length} webhooks accepted`, tally(accepted.map(({ kind }) => kind)));
  print(`${jobs.statuses.length} jobs asked for`, tally(jobs.statuses.map(nameOfAnswer)));
  print('Outcomes', {
    ...Object.fromEntries(statuses.map(({ status, count }) => [`events ${status}`, count])),
    accounts: await fleet.count('hookfleet.accounts'),
    tickets: await fleet.count('hookfleet.tickets'),
    ticks: await fleet.count('effects WHERE tick IS NOT NULL'),
    'jobs reclaimed from dead workers': reclaims.reduce((sum, [, jobs]) => sum + Number(jobs), 0),
  });
}

/** Returns whether the audit passed. */
async function run(fleet, options) {
  // Less log to replay keeps a crashed Postgres from being away for most of the run.
  await fleet.open({ roles: [], postgres: { max_wal_size: '128MB' } });
  const ports = [fleet.port, ...(await Promise.all(range(options.ingresses - 1).map(freePort)))];
  const addresses = ports.map((port) => `127.0.0.1:${port}`);
  const targets = await startTargets(fleet, addresses, options.workers);
  const connect = async () => Pancake.connect(await fleet.tenant(), { branches: 2 });
  const pancakes = await Promise.all(range(TENANTS).map(connect));

  const plan = planFaults(new Random(options.seed, 'faults'), targets, options);
  const urls = addresses.map((at) => `http://${at}`);
  const load = new Load(new Random(options.seed, 'load'), pancakes, urls);
  const jobs = await Jobs.prepare(fleet, urls);
  const announce = ({ kind, index, name }, atMs) =>
    console.log(`${(atMs / 1000).toFixed(1).padStart(7)} s  ${kind} ${index + 1} ${name}`);
  await Promise.all([load.run(options), jobs.run(options), inflict(plan, announce)]);

  // If it does not drain, the audit says what is left.
  const end = await fleet.sql('SELECT now()');
  const patience = { seconds: 60 + options.seconds / 2, everyMs: 200 };
  await until('the jobs to finish', () => jobs.areDone(end), patience)
    .then(() => fleet.stop('scheduler'))
    .then(() => untilDrained(fleet, patience))
    .catch((error) => console.log(error.message));
  await printCounts(fleet, plan, load.ledger, jobs);
  const findings = { ...(await audit(fleet, load.ledger)), ...(await jobs.audit(end)) };
  print('Audit', findings);
  return load.ledger.some(({ status }) => status === 200) && Object.values(findings).every((count) => count === 0);
}

let options;
try {
  options = readOptions();
} catch (error) {
  console.error(`tests/chaos/run: ${error.message} (see tests/chaos/run --help)`);
  process.exit(2);
}
if (options) {
  console.log(`Seed ${options.seed}: ${options.seconds} s at ${options.rate} webhooks a second`);
  const fleet = new Fleet();
  const passed = await run(fleet, options).finally(() => fleet.close());
  console.log(`\n${passed ? 'PASSED' : 'FAILED'} with seed ${options.seed}`);
  process.exitCode = passed ? 0 : 1;
} else {
  console.log(usage());
}
