// The faults of a run. None erases a store, and each is mended after a while.
import { diskOf } from '../e2e/support/faults.js';
import { range, sleep } from '../e2e/support/index.js';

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

/**
 * Starts the roles: an ingress on each address, and the workers. Returns, by kind, what can be
 * broken. Each target is an object of faults, which take their duration.
 */
export async function startTargets(fleet, addresses, workers) {
  return {
    redis: [redisFaults(fleet.stores.redis)],
    postgres: [postgresFaults(fleet.stores.postgres, await diskOf(fleet))],
    ingress: await Promise.all(addresses.map((at) => roleFaults(fleet, 'ingress', { HOOKFLEET_LISTEN: at }))),
    worker: await Promise.all(range(workers).map(() => roleFaults(fleet, 'worker'))),
  };
}

/** The whole run's faults, which depend on nothing but the seed and the options. */
export function planFaults(random, targets, { seconds, faultsPerMinute }) {
  const count = Math.round((seconds * faultsPerMinute) / 60);
  const plan = range(count).map(() => {
    const kind = random.pick(['redis', 'postgres', 'ingress', 'worker', 'worker']);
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
