import assert from 'node:assert/strict';

import { until } from './wait.js';

/** Starts a scheduler, and requires that a schedule's `sql.` jobs run, and one from the API. */
export async function assertRunsJobs(fleet) {
  await fleet.sql(`CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
    CREATE FUNCTION hookfleet_jobs.echo(tenant text, args jsonb) RETURNS jsonb LANGUAGE sql AS 'SELECT args'`);
  const api = await fleet.tenant();
  const scheduler = await fleet.start('scheduler');
  await api.post('/schedules', { name: 'Each second', cron: '* * * * * *', timeZone: 'UTC', job: { type: 'sql.echo' } });
  const { id } = await api.post('/jobs', { type: 'sql.echo', lane: 'a', ordered: true });
  await until('the job and two ticks', async () => {
    const succeeded = await api.get('/jobs', { state: 'succeeded' });
    return succeeded.length >= 3 && succeeded.some((job) => job.id === id);
  }, { seconds: 90, everyMs: 200 });
  assert.equal((await scheduler.stop()).code, 0);
}
