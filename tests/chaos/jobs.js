// Users' own jobs beside the webhooks: each adds a row, so a repeated effect shows.
import { Client, range, sleep } from '../e2e/support/index.js';

const CALLERS_PER_INGRESS = 4;
const PAUSE_MS = 100;

export class Jobs {
  /** For each request, its status. The index is the job's `n`. */
  statuses = [];

  /** Makes the function that the jobs run, and a schedule that runs it each second. */
  static async prepare(fleet, urls) {
    await fleet.sql(`
      CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
      CREATE TABLE public.effects (n int, tick timestamptz);
      CREATE FUNCTION hookfleet_jobs.note(tenant text, args jsonb) RETURNS void LANGUAGE sql AS $$
        INSERT INTO public.effects VALUES ((args ->> 'n')::int, (args ->> 'scheduledAt')::timestamptz) $$`);
    const api = await fleet.tenant();
    const job = { type: 'sql.note' };
    await api.post('/schedules', { name: 'Each second', cron: '* * * * * *', timeZone: 'UTC', job });
    return Object.assign(new Jobs(), { fleet, clients: urls.map((url) => new Client({ ...api, url })) });
  }

  async run({ seconds }) {
    const deadline = performance.now() + seconds * 1000;
    const ask = async (client) => {
      for (; performance.now() < deadline; await sleep(PAUSE_MS)) {
        const n = this.statuses.push(0) - 1;
        this.statuses[n] = (await client.call('POST', '/jobs', { type: 'sql.note', args: { n } })).status;
      }
    };
    await Promise.all(this.clients.flatMap((client) => range(CALLERS_PER_INGRESS).map(() => ask(client))));
  }

  /** Whether all have run, and the schedule has caught up with `time`. */
  async areDone(time) {
    const count = (rows) => this.fleet.count(rows);
    return (await count(`effects WHERE tick >= '${time}'`)) > 0 &&
      (await count(`hookfleet.jobs WHERE state = 'queued' AND created_at < '${time}'`)) === 0 &&
      (await this.#countMissedTicks(time)) === 0;
  }

  #countMissedTicks(time) {
    return this.fleet.count(`(SELECT generate_series(min(tick), '${time}', '1 s') FROM effects
      EXCEPT SELECT tick FROM effects) missed`);
  }

  async audit(time) {
    const ran = new Set((await this.fleet.sql('SELECT n FROM effects WHERE n IS NOT NULL')).split('\n'));
    const count = (rows) => this.fleet.count(rows);
    return {
      'jobs answered 202 that had no effect': this.statuses.filter((status, n) => status === 202 && !ran.has(`${n}`)).length,
      'jobs and ticks that had two effects': await count('(SELECT FROM effects GROUP BY n, tick HAVING count(*) > 1) twice'),
      'ticks that had no effect': (await count('effects WHERE tick IS NOT NULL')) ? await this.#countMissedTicks(time) : 1,
      'jobs that died or used more than one attempt': await count("hookfleet.jobs WHERE state = 'dead' OR attempts > 1"),
    };
  }
}
