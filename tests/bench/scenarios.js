// Each scenario has contenders, ours first. Each of those gets a Rig, and returns its figures by unit.
import { lead, range, sleep } from '../e2e/support/index.js';
import { postgresProgram } from '../e2e/support/postgres.js';
import { outputOf } from '../e2e/support/process.js';
import { apiJobs, deliveries, jiraEvents, leads } from './backlogs.js';
import { pathOf } from './rig.js';

const LEADS = 60_000;

/** Ours from webhook to commit, on leads that `options` shape, after any that `earlier` does. */
const ours = ({ count = LEADS, options, earlier } = {}) => async (rig) => {
  await rig.startOurs();
  await rig.startWorkers();
  if (earlier) await rig.flood(earlier.count, earlier.options).then(() => rig.rate(earlier.count));
  const after = new Date().toISOString();
  await rig.flood(count, options);
  return { '/s': await rig.rate(count, { after }), MiB: rig.peakMemory() };
};

async function manyTenants(rig) {
  const paths = await rig.startOursWithTenants(1000);
  await rig.startWorkers();
  await rig.flood(LEADS, { paths, sources: 1 });
  return { '/s': await rig.rate(LEADS), MiB: rig.peakMemory() };
}

const emptyJobs = (count) => async (rig) => ({ '/s': JSON.parse((await rig.cli(['bench', '--jobs', count, '--json'])).stdout).jobsPerSecond });

const peer = (file, count, concurrency) => async (rig) => {
  await rig.startPeer(file, ['ingress', 'worker'], concurrency);
  await rig.flood(count);
  return { '/s': await rig.rate(count), MiB: rig.peakMemory() };
};

async function postgresAlone(rig) {
  await rig.createPeerSchema();
  const words = ['-n', '-Mprepared', '-Dn=0', '-c2', '-j2', '-t120', '-f', pathOf('peers/limit.sql')];
  const report = await outputOf([postgresProgram('pgbench'), ...words, rig.settings.DATABASE_URL]);
  return { '/s': 250 * Number(report.match(/tps = ([\d.]+)/)[1]) };
}

async function latency(rig) {
  await rig.startOurs();
  await rig.startWorkers(1);
  for (const n of range(500)) await Promise.all([rig.pancake.send(lead(n)), sleep(10)]);
  await rig.rate(500);
  const p95 = await rig.sql(`SELECT percentile_cont(0.95) WITHIN GROUP (ORDER BY extract(epoch FROM processed_at - received_at))
    FROM hookfleet.events`);
  return { 'ms at p95': 1000 * Number(p95) };
}

export const SCENARIOS = {
  tickets: {
    Hookfleet: ours(),
    'BullMQ, 8 at once': peer('bullmq-leads.js', 6000, 8),
    'BullMQ, 32 at once': peer('bullmq-leads.js', 6000, 32),
    'Node, batched': peer('batched-leads.js', 30_000, 2),
  },
  accepting: {
    Hookfleet: (rig) => rig.startOurs().then(async () => ({ '/s': await rig.flood(LEADS) })),
    'Fastify and BullMQ': (rig) => rig.startPeer('bullmq-leads.js', ['ingress'], 1).then(async () => ({ '/s': await rig.flood(30_000) })),
  },
  draining: {
    async Hookfleet(rig) {
      await rig.startOurs();
      await rig.flood(LEADS);
      await rig.startWorkers();
      return { '/s': await rig.rate(LEADS, { since: 'processed_at' }) };
    },
    'Postgres alone': postgresAlone,
  },
  empty: {
    Hookfleet: emptyJobs(300_000),
    'BullMQ, 100 at once': async (rig) => ({ '/s': await rig.emptyJobsOf('bullmq', 40_000, 100) }),
    'BullMQ, 500 at once': async (rig) => ({ '/s': await rig.emptyJobsOf('bullmq', 40_000, 500) }),
    'Graphile Worker, batched': async (rig) => ({ '/s': await rig.emptyJobsOf('graphile', 60_000, 24) }),
  },
  latency: { Hookfleet: latency },
  shapes: {
    'New leads': ours(),
    Updates: ours({ earlier: { count: LEADS }, options: { minute: 31 } }),
    Duplicates: ours({ earlier: { count: LEADS } }),
    'One phone': ours({ options: { phones: 1 } }),
    'One branch': ours({ options: { sources: 1 } }),
    '1,000 tenants': manyTenants,
    'Bodies of 100 KB': ours({ count: 3000, options: { size: 100_000 } }),
  },
  growth: {
    'An empty database': ours(),
    'A million leads stored': ours({ earlier: { count: 1_000_000 }, options: { first: 1_000_000 } }),
  },
  costs: {
    'Accepting a webhook': (rig) => rig.startOurs().then(() => rig.meter(LEADS, 'ingress', () => rig.flood(LEADS))),
    'A lead': leads(LEADS),
    'A Jira event': jiraEvents,
    'A sql job': apiJobs('sql.write', 20_000),
    'A delivery': deliveries,
    'A command': apiJobs('run.nothing', 400),
  },
  backlog: { 'A million leads': leads(1_000_000), '60,000 leads': leads(LEADS) },
  'empty-backlog': { 'A million': emptyJobs(1_000_000), '100,000': emptyJobs(100_000) },
  'scaling-sql': { 'Eight workers': apiJobs('sql.wait', 1600, 8), 'One worker': apiJobs('sql.wait', 200, 1) },
  'scaling-commands': { 'Eight workers': apiJobs('run.wait', 512, 8), 'One worker': apiJobs('run.wait', 64, 1) },
};

/** The scenarios that a chart shows. */
export const CHART_TITLES = {
  tickets: 'Webhook to ticket',
  accepting: 'Accepting webhooks',
  draining: 'Draining a backlog of leads',
  empty: 'Empty jobs, one worker process',
};
