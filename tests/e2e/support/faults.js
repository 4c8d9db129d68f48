// Provoking faults from outside the program, and checking that they did no harm.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';

import { BINARY, fleetForTest } from './fleet.js';
import { Pancake, lead } from './pancake.js';
import { postgresProgram } from './postgres.js';
import { Process } from './process.js';
import { inParallel, range, sleep, until } from './wait.js';

export const STREAM = 'hf:{events}:stream';
export const DEAD = 'hf:{events}:dead';

const phoneOf = (n) => `+84${lead(n).phone_number.slice(1)}`;

/** Sends one tenant's leads, each a new one, and remembers which were accepted. */
export class Sender {
  accepted = [];
  next = 0;

  constructor(fleet, pancake) {
    Object.assign(this, { fleet, pancake });
    this.own = `connection_id = '${pancake.id}'`;
  }

  static async connect(fleet, tenant) {
    return new Sender(fleet, await Pancake.connect(await fleet.tenant(tenant), { telesales: 2 }));
  }

  /** Sends a lead, and returns the reply. */
  async offer(fields) {
    const n = this.next++;
    const reply = await this.pancake.send(lead(n, fields));
    if (reply.status === 200) this.accepted.push(n);
    return reply;
  }

  /** Sends leads, all of which must be accepted. */
  async send(count = 1, fields = {}) {
    const replies = await inParallel(range(count), () => this.offer(fields));
    assert.deepEqual(replies.filter((reply) => reply.status !== 200), []);
  }

  /** Keeps sending before, during and after `action`. Returns the statuses that it saw. */
  async during(action) {
    const statuses = new Set();
    let sending = true;
    const loops = range(4).map(async () => {
      while (sending) {
        statuses.add((await this.offer()).status);
        await sleep(20);
      }
    });
    try {
      await this.more();
      await action();
      await this.more();
    } finally {
      sending = false;
      await Promise.all(loops);
    }
    return [...statuses].sort();
  }

  /** Within during(): waits until some more leads have been accepted. */
  more(count = 20) {
    const wanted = this.accepted.length + count;
    return until('more leads to be accepted', () => this.accepted.length >= wanted);
  }

  countEvents(condition = 'true') {
    return this.fleet.count(`hookfleet.events WHERE ${this.own} AND ${condition}`);
  }

  awaitEvents(count, options) {
    const stored = async () => (await this.countEvents()) >= count;
    return until(`${count} events`, stored, { everyMs: 100, ...options });
  }

  /** Each accepted lead, but for the `dead`, became one event and one ticket at its first attempt. */
  async assertNoHarm({ dead = [], seconds = 60 } = {}) {
    await untilDrained(this.fleet, { seconds });
    const events = await this.fleet.rows(`
      SELECT substr(record_id, 8)::int AS n, e.status, attempts, count(t.id) AS tickets
      FROM hookfleet.events e LEFT JOIN hookfleet.tickets t ON t.event_id = e.id
      WHERE ${this.own} AND e.status <> 'dead_letter' GROUP BY e.id ORDER BY n`);
    const accepted = new Set(this.accepted.filter((n) => !dead.includes(n)));
    const once = (n) => ({ n, status: 'processed', attempts: 1, tickets: 1 });
    assert.deepEqual(
      events.filter(({ n }) => accepted.has(n)),
      [...accepted].sort((a, b) => a - b).map(once),
    );
    const turns = `SELECT turn FROM hookfleet.branches WHERE id = '${this.pancake.branches[0].id}'`;
    assert.equal(Number(await this.fleet.sql(turns)), events.length, 'turns of the rotation');
    assert.equal(await this.countEvents("status = 'dead_letter'"), dead.length, 'dead events');
    assert.equal(Number(await this.fleet.redis('XLEN', DEAD)), dead.length, 'dead jobs');
  }
}

/** A fleet for one test, with its stores and a tenant's Sender. Options are Fleet.open()'s. */
export async function fleetWithSender(t, options) {
  const fleet = await fleetForTest(t, options);
  return { fleet, ...fleet.stores, sender: await Sender.connect(fleet) };
}

/** The keys of Redis that hold jobs which are yet to finish. */
export async function unfinishedKeys(fleet) {
  const script = `local keys = redis.call('KEYS', 'hf:{events}:lane:*')
    if redis.call('XLEN', KEYS[1]) > 0 then table.insert(keys, KEYS[1]) end
    if redis.call('EXISTS', KEYS[2]) > 0 then table.insert(keys, KEYS[2]) end
    return keys`;
  return fleet.stores.redis.json('EVAL', script, 2, STREAM, 'hf:{events}:delayed');
}

export function untilDrained(fleet, options) {
  // Jobs go from the outbox to Redis, so looking in this order misses none.
  const drained = async () =>
    (await fleet.count('hookfleet.outbox')) === 0 && (await unfinishedKeys(fleet)).length === 0;
  return until('the outbox and the queue to drain', drained, { everyMs: 100, ...options });
}

export async function countPending(fleet) {
  return (await fleet.stores.redis.json('XPENDING', STREAM, 'workers'))[0];
}

/** The ids of the processes that the events queue knows as consumers. */
export async function consumerPids(fleet) {
  const consumers = await fleet.stores.redis.json('XINFO', 'CONSUMERS', STREAM, 'workers');
  return consumers.map(([, name]) => Number(name.split(':')[1]));
}

/** Runs PL/pgSQL whenever the nth lead's account is being made. */
export function onAccount(fleet, n, statements) {
  return fleet.sql(`
    CREATE FUNCTION public.on_lead_${n}() RETURNS trigger LANGUAGE plpgsql
    AS $$ BEGIN ${statements}; RETURN NEW; END $$;
    CREATE TRIGGER on_lead_${n} BEFORE INSERT ON hookfleet.accounts FOR EACH ROW
    WHEN (NEW.normalized_phone = '${phoneOf(n)}') EXECUTE FUNCTION public.on_lead_${n}()`);
}

/** Holds whoever runs the nth lead in the middle of its transaction, until `open()`. */
export async function gateAt(fleet, n) {
  await fleet.sql('CREATE TABLE public.opened (); CREATE SEQUENCE public.arrivals');
  await onAccount(fleet, n, `PERFORM nextval('public.arrivals');
    WHILE NOT EXISTS (SELECT FROM public.opened) LOOP PERFORM pg_sleep(0.02); END LOOP`);
  const arrivals = async () => Number(await fleet.sql('SELECT last_value * is_called::int FROM arrivals'));
  return {
    arrivals,
    reached: (times = 1) => until('a worker at the gate', async () => (await arrivals()) >= times, { everyMs: 100 }),
    open: () => fleet.sql('INSERT INTO public.opened DEFAULT VALUES'),
  };
}

/** Keeps the locks that `statement` takes, until the function that it returns is called. */
export async function holdLocks(fleet, statement) {
  const commands = ['BEGIN', statement, '\\warn locked', 'SELECT pg_sleep(600)'];
  const psql = [postgresProgram('psql'), '-Xq', '-v', 'ON_ERROR_STOP=1', fleet.stores.postgres.url];
  const holder = new Process([...psql, ...commands.flatMap((command) => ['-c', command])]);
  await holder.until('the locks', () => holder.stderr.includes('locked'));
  return () => holder.stop('SIGINT');
}

/** Returns a function that fills Postgres or frees it: when full, it answers as a full disk does. */
export async function diskOf(fleet) {
  const refuse = (table) => `CREATE TRIGGER refuse BEFORE INSERT ON hookfleet.${table}
    FOR EACH STATEMENT EXECUTE FUNCTION public.refuse_if_full();`;
  await fleet.sql(`
    CREATE TABLE public.disk AS SELECT false AS is_full;
    CREATE FUNCTION public.refuse_if_full() RETURNS trigger LANGUAGE plpgsql SECURITY DEFINER AS $$
    BEGIN
      IF (SELECT is_full FROM public.disk) THEN
        RAISE 'could not extend file: No space left on device' USING ERRCODE = '53100';
      END IF;
      RETURN NULL;
    END $$; ${refuse('events')} ${refuse('outbox')}`);
  return (isFull) => fleet.sql(`UPDATE public.disk SET is_full = ${isFull}`);
}

/** Waits until /readyz answers with that status, and says that of each store. */
export function untilReadiness(fleet, status, stores) {
  return until(`/readyz to give ${status} and ${JSON.stringify(stores)}`, async () => {
    const reply = await fleet.request('GET', '/readyz');
    const agrees = ([store, isUp]) => reply.json.data[store] === isUp;
    return reply.status === status && Object.entries(stores).every(agrees);
  });
}

/** Settings for a process whose wall clock is off by that many seconds. */
export function skewedClock(seconds) {
  const text = (program, ...words) => execFileSync(program, words, { encoding: 'utf8' }).trim();
  const faketime = text('faketime', '-m', '-f', '+0', 'printenv', 'LD_PRELOAD');
  // ASan insists on being the first library.
  const asan = text('ldd', BINARY).match(/\/\S*libasan\S*/)?.[0];
  return {
    LD_PRELOAD: [asan, faketime].filter(Boolean).join(' '),
    FAKETIME: `${seconds < 0 ? '' : '+'}${seconds}`,
    FAKETIME_DONT_FAKE_MONOTONIC: 1,
  };
}
