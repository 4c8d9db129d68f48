// What an idle fleet costs while it holds 10,000 schedules and 1,000,000 delayed jobs.
//
//   node tests/bench/idle.js [SECONDS]
//
// It prints each process's share of one core, and exits with 1 if they come to 5% or more.
import { Fleet, sleep, until } from '../e2e/support/index.js';
import { cpuSeconds } from './usage.js';

const SCHEDULES = 10_000;
const DELAYED_JOBS = 1_000_000;
const LIMIT_PERCENT = 5;
const seconds = Number(process.argv[2] ?? 60);

async function fill(fleet) {
  const { slug } = await fleet.tenant();
  // Daily schedules, due about twelve hours from now.
  await fleet.sql(`
    INSERT INTO hookfleet.schedules (tenant_id, name, cron, time_zone, job, enabled, catch_up)
    SELECT id, n, format('%s %s * * *', n % 60, extract(hour FROM now() AT TIME ZONE time_zone + interval '12 h')),
      time_zone, '{"type": "noop"}', true, 'all'
    FROM hookfleet.tenants, generate_series(1, ${SCHEDULES}) AS n;
    ANALYZE`);
  const delay = `for n = ARGV[1], ARGV[1] + 49999 do
    redis.call('ZADD', KEYS[1], ARGV[2] + n,
      string.format('{"id":"00000000-0000-7000-8000-%012x","type":"noop","tenant":"${slug}"}', n))
  end`;
  for (let first = 0; first < DELAYED_JOBS; first += 50_000) {
    await fleet.redis('EVAL', delay, 1, 'hf:{default}:delayed', first, Date.now() + 86_400_000);
  }
  await until('Redis to finish rewriting its log', async () =>
    /aof_rewrite_in_progress:0/.test(await fleet.redis('INFO', 'persistence')), { seconds: 300, everyMs: 500 });
}

const fleet = new Fleet();
try {
  const usualTimers = { HOOKFLEET_LEASE_MS: undefined, HOOKFLEET_RETRY_BASE_MS: undefined };
  await fleet.open({ roles: ['ingress'], settings: usualTimers });
  await fill(fleet);
  for (const role of ['worker', 'worker', 'scheduler']) await fleet.start(role);
  await until('the scheduler', async () => (await fleet.operator.get('/fleet/scheduler')).isActive);
  await sleep(3000);

  const watched = [
    ...fleet.processes.filter((child) => child.running).map(({ name, pid }) => ({ name, pid })),
    ...Object.entries(fleet.stores).map(([name, server]) => ({ name, pid: server.process.pid })),
  ];
  const before = watched.map(({ pid }) => cpuSeconds(pid));
  await sleep(seconds * 1000);
  const shares = watched.map(({ pid }, n) => (100 * (cpuSeconds(pid) - before[n])) / seconds);
  const total = shares.reduce((sum, share) => sum + share);

  const { delayed } = await fleet.operator.get('/queues/default');
  console.log(`${await fleet.count('hookfleet.schedules')} schedules, ${delayed} delayed jobs, ${seconds} s`);
  for (const [n, { name }] of watched.entries()) console.log(`${name.padEnd(10)} ${shares[n].toFixed(2)}%`);
  console.log(`${'total'.padEnd(10)} ${total.toFixed(2)}% of a core`);
  process.exitCode = total < LIMIT_PERCENT ? 0 : 1;
} finally {
  await fleet.close();
}
