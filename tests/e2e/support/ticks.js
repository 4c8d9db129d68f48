import assert from 'node:assert/strict';

import { range, until } from './wait.js';

export const EVERY_SECOND = '* * * * * *';

/** Makes the job type `sql.tick`, which notes each run in `public.ticks`. */
export function defineTick(fleet) {
  return fleet.sql(`
    CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
    CREATE TABLE public.ticks (tenant text, args jsonb);
    CREATE FUNCTION hookfleet_jobs.tick(tenant text, args jsonb) RETURNS void LANGUAGE sql
    AS 'INSERT INTO public.ticks VALUES (tenant, args)'`);
}

/** A schedule in a tenant of its own, and the ticks of it that have run. */
export class Ticker {
  static async create(fleet, { job, ...fields } = {}) {
    const api = await fleet.tenant();
    const body = { name: 'tick', cron: EVERY_SECOND, job: { type: 'sql.tick', ...job }, ...fields };
    const { id } = await api.post('/schedules', body);
    return Object.assign(new Ticker(), { fleet, api, id, path: `/schedules/${id}` });
  }

  /** As seconds since 1970, in order. */
  async seen() {
    const rows = await this.fleet.rows(`SELECT args FROM public.ticks WHERE tenant = '${this.api.slug}'`);
    return rows.map(({ args }) => Date.parse(args.scheduledAt) / 1000).sort((a, b) => a - b);
  }

  /** Waits for a tick that is still to come. Returns those up to it. */
  async next() {
    const now = Date.now() / 1000;
    return until('a new tick', async () => {
      const seen = await this.seen();
      return seen.at(-1) > now && seen;
    }, { everyMs: 100 });
  }

  /** Requires that every second from the first tick until now runs, and runs once. */
  async assertUnbroken() {
    const last = (await this.next()).at(-1);
    const seen = await until('the earlier ticks', async () => {
      const upToLast = (await this.seen()).filter((tick) => tick <= last);
      return upToLast.length > last - upToLast[0] && upToLast;
    }, { everyMs: 100 });
    assert.deepEqual(seen, range(last - seen[0] + 1).map((n) => seen[0] + n));
  }
}

/** The process that holds the lock, once there is one other than `former`. */
export function leaderOf(fleet, former) {
  return until('a scheduler at work', async () => {
    const pid = Number((await fleet.redis('GET', 'hf:scheduler')).split(':')[1]);
    return fleet.running('scheduler').find((child) => child.pid === pid && child !== former);
  });
}
