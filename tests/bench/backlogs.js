// Backlogs of each kind of job, timed from when their queue is resumed until no queue holds any.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Jira, Receiver, inParallel, issue, person, range, scratchFolder, until } from '../e2e/support/index.js';

const FUNCTIONS = `CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
  CREATE TABLE written (tenant text, args jsonb);
  CREATE FUNCTION hookfleet_jobs.write(tenant text, args jsonb) RETURNS void LANGUAGE plpgsql
    AS 'BEGIN INSERT INTO written VALUES (tenant, args); END';
  CREATE FUNCTION hookfleet_jobs.wait(tenant text, args jsonb) RETURNS void LANGUAGE sql AS 'SELECT pg_sleep(0.05)'`;

export const leads = (count) => async (rig) => {
  await rig.startOurs();
  await rig.operator.post('/queues/events/pause');
  await rig.flood(count);
  const figures = await rig.drain('events', count);
  assert.equal(await rig.count('hookfleet.tickets'), count);
  return figures;
};

/** New issues of 500 people, until their load is calculated too. */
export async function jiraEvents(rig) {
  const count = 20_000;
  await rig.start('ingress');
  const api = await rig.tenant();
  const jira = await Jira.connect(api);
  await inParallel(range(500), (n) => person(api, `p${n}`));
  await rig.operator.post('/queues/events/pause');
  const dayOf = (n) => new Date(Date.UTC(2025, 0, 1 + (n % 359))).toISOString().slice(0, 10);
  await inParallel(range(count), (n) => jira.send(jira.body(issue(n, `p${n % 500}`, { start: dayOf(n), due: dayOf(n) }))), 64);
  const figures = await rig.drain('events', count);
  assert.equal(await rig.count("hookfleet.events WHERE status = 'processed'"), count);
  return figures;
}

/** Ten endpoints that answer at once, each told of every ticket. */
export async function deliveries(rig) {
  const tickets = 2000, count = 10 * tickets;
  const receiver = await new Receiver().listen();
  try {
    rig.settings.HOOKFLEET_ALLOW_NETS = '127.0.0.0/8';
    await rig.startOurs();
    for (const n of range(10)) await rig.pancake.api.post('/endpoints', { url: `${receiver.url}/${n}`, topics: ['ticket.assigned'] });
    await rig.operator.post('/queues/deliveries/pause');
    await rig.startWorkers();
    await rig.flood(tickets);
    await rig.rate(tickets);
    const figures = await rig.drain('deliveries', count);
    assert.equal(receiver.requests.length, count);
    return figures;
  } finally {
    receiver.close();
  }
}

/** `count` jobs of a type from the API, for so many workers. */
export const apiJobs = (type, count, workers = 2) => async (rig) => {
  const runners = scratchFolder('runners');
  writeFileSync(join(runners, 'wait.json'), JSON.stringify({ command: ['sleep', '5'] }));
  writeFileSync(join(runners, 'nothing.json'), JSON.stringify({ command: ['true'] }));
  rig.settings.HOOKFLEET_RUNNERS = runners;
  await rig.sql(FUNCTIONS);
  await rig.start('ingress');
  const api = await rig.tenant();
  await rig.operator.post('/queues/default/pause');
  for (let left = count; left > 0; left -= 1000) {
    await api.post('/jobs/batch', { jobs: range(Math.min(left, 1000)).map((n) => ({ type, args: { n } })) });
  }
  await until('the outbox', async () => !(await rig.count('hookfleet.outbox')));
  const figures = await rig.drain('default', count, workers);
  assert.equal(await rig.count("hookfleet.jobs WHERE state = 'succeeded'"), count);
  return figures;
};
