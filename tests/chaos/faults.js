// The faults of a run. None erases a store, and each is mended after a while.
import { diskOf } from '../e2e/support/faults.js';
import { range, sleep } from '../e2e/support/index.js';
import { Relay } from '../e2e/support/relay.js';

const SHORTEST_MS = 200;
const LONGEST_MS = 5000; // over two of the test fleet's leases

const outage = (begin, end) => async (ms) => {
  await begin();
  await sleep(ms);
  await end();
};

function serverFaults(server) {
  return {
    killed: outage(() => server.kill(), () => server.start()),
    restarted: outage(() => server.stop(), () => server.start()),
    frozen: outage(() => server.freeze(), () => server.thaw()),
  };
}

function redisFaults(redis) {
  const limit = (bytes) => () => redis.call('CONFIG', 'SET', 'maxmemory', bytes);
  return {
    ...serverFaults(redis),
    full: outage(limit(1), limit(0)),
    'forgot its scripts': () => redis.call('SCRIPT', 'FLUSH'),
    'dropped its clients': () => redis.call('CLIENT', 'KILL', 'TYPE', 'normal'),
  };
}

function postgresFaults(postgres, fill) {
  const others = "pg_stat_activity WHERE application_name = 'hookfleet'";
  return {
    ...serverFaults(postgres),
    full: outage(() => fill(true), () => fill(false)),
    'dropped its clients': () => postgres.sql(`SELECT pg_terminate_backend(pid) FROM ${others}`),
  };
}

async function roleFaults(fleet, role, settings) {
  let child;
  const start = async () => (child = await fleet.start(role, settings));
  await start();
  return {
    killed: outage(() => child.kill(), start),
    restarted: outage(() => child.stop(), start),
    frozen: outage(() => child.freeze(), () => child.thaw()),
  };
}

/** Requests arrive and their replies do not, so the role cannot know what was done. */
function deafness(relay) {
  const mend = () => {
    relay.cut();
    relay.mend();
  };
  return outage(() => relay.silenceAfter({ received: 0 }), mend);
}

/** Only the first of each role has a network that can fail, as relaying costs this process time. */
async function startRole(fleet, role, index, settings) {
  if (index > 0) return roleFaults(fleet, role, settings);
  const [redis, postgres] = await Promise.all([fleet.stores.redis, fleet.stores.postgres].map(Relay.open));
  return {
    ...(await roleFaults(fleet, role, { ...settings, REDIS_URL: redis.url, DATABASE_URL: postgres.url })),
    'deaf to Redis': deafness(redis),
    'deaf to Postgres': deafness(postgres),
  };
}

/**
 * Starts the roles: an ingress on each address, the workers and two schedulers. Returns, by kind,
 * what can be broken. Each target is an object of faults, which take their duration.
 */
export async function startTargets(fleet, addresses, workers) {
  return {
    redis: [redisFaults(fleet.stores.redis)],
    postgres: [postgresFaults(fleet.stores.postgres, await diskOf(fleet))],
    ingress: await Promise.all(addresses.map((at, n) => startRole(fleet, 'ingress', n, { HOOKFLEET_LISTEN: at }))),
    worker: await Promise.all(range(workers).map((n) => startRole(fleet, 'worker', n))),
    scheduler: await Promise.all(range(2).map((n) => startRole(fleet, 'scheduler', n))),
  };
}

/** The whole run's faults, which depend on nothing but the seed and the options. */
export function planFaults(random, targets, { seconds, faultsPerMinute }) {
  const count = Math.round((seconds * faultsPerMinute) / 60);
  const plan = range(count).map(() => {
    const kind = random.pick(['redis', 'postgres', 'ingress', 'worker', 'worker', 'scheduler']);
    const index = random.between(0, targets[kind].length);
    const target = targets[kind][index];
    const name = random.pick(Object.keys(target));
    const atMs = random.between(0, seconds * 1000);
    return { kind, index, target, name, atMs, ms: random.between(SHORTEST_MS, LONGEST_MS) };
  });
  return plan.sort((a, b) => a.atMs - b.atMs);
}

/** Faults overlap freely, except that each target has one at a time. */
export async function inflict(plan, announce) {
  const began = performance.now();
  const work = async (target) => {
    for (const fault of plan.filter((planned) => planned.target === target)) {
      await sleep(Math.max(began + fault.atMs - performance.now(), 0));
      announce(fault, performance.now() - began);
      await target[fault.name](fault.ms);
    }
  };
  await Promise.all([...new Set(plan.map((fault) => fault.target))].map(work));
}
