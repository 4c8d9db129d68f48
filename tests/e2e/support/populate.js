import { draft, op, recordType } from './changes.js';
import { deadJob, defineFrail } from './dead.js';
import { Jira, expectLoad, issue, person } from './jira.js';
import { Pancake, lead } from './pancake.js';
import { until } from './wait.js';

async function addTasks(fleet, api, userId) {
  await api.delete(`/tasks/${(await api.post('/tasks', { title: 'Deleted' })).id}`);
  const { json } = await api.call('POST', '/tasks', { title: 'Kept' }, { 'idempotency-key': 'k' });
  await api.post(`/tasks/${json.data.id}/contributors`, { userId, role: 'helper' });
  await fleet.sql(`INSERT INTO hookfleet.task_imports
    SELECT gen_random_uuid(), id, 'tasks.csv', 0 FROM hookfleet.tenants WHERE slug = '${api.slug}'`);
}

async function addRecords(fleet, api, nango) {
  const type = await recordType(api, `person-${api.slug}`, { email: 'string' });
  await api.post(`${await draft(api, type, op.add('city'))}/execute`);
  const { path, remote } = await nango.connect(fleet, api, { config: { models: { Contact: type.key } } });
  remote.put('Contact', [{ id: 'fits' }, { id: 'does not', email: 7 }]);
  await api.post(`${path}/sync-now`);
  return path;
}

function addRecovery(fleet, { id }) {
  const from = `FROM hookfleet.connections WHERE id = '${id}'`;
  return fleet.sql(`
    INSERT INTO hookfleet.pancake_states (connection_id, tenant_id) SELECT id, tenant_id ${from};
    INSERT INTO hookfleet.outages (connection_id, tenant_id, silent_since, started_at) SELECT id, tenant_id, now(), now() ${from};
    INSERT INTO hookfleet.recovered_records SELECT tenant_id, id, now(), now(), 'r', 'polled' ${from};
    INSERT INTO hookfleet.archived_events SELECT tenant_id, id, now(), 'r', '{}', '{}', '' ${from}`);
}

async function addLoad(fleet, api) {
  const resourceId = await person(api, 'ann');
  await api.post('/allocations', { resourceId, type: 'HARD', percent: 10, startDate: '2025-03-12', endDate: '2025-03-12' });
  const jira = await Jira.connect(api);
  await jira.tell(issue(1, 'ann'));
  await expectLoad(api, resourceId, { 12: [10, 0, 50, 'NONE'] });
  await fleet.sql(`BEGIN; SET LOCAL hookfleet.load_waits = 'true';
    INSERT INTO hookfleet.load_changes SELECT id, tenant_id, id, '{}' FROM hookfleet.connections WHERE id = '${jira.id}';
    INSERT INTO hookfleet.jira_syncs SELECT id, tenant_id, '', now() FROM hookfleet.connections WHERE id = '${jira.id}'; COMMIT`);
}

/** What populate() needs in a fleet, once. */
export async function prepareToPopulate(fleet) {
  await defineFrail(fleet);
  await fleet.sql(`INSERT INTO hookfleet.crons (name, description, cron, scope, job_type)
    VALUES ('sample', '', '@yearly', 'tenant', 'retention')`);
}

/** Makes a tenant with a row in every table. The fleet must be able to reach the two doubles. */
export async function populate(fleet, { nango, receiver }) {
  const api = await fleet.tenant();
  await addLoad(fleet, api);
  const hubspot = await addRecords(fleet, api, nango);
  const pancake = await Pancake.connect(api);
  await addTasks(fleet, api, pancake.branches[0].telesales[0]);
  await addRecovery(fleet, pancake);
  await api.post('/endpoints', { url: receiver.url, topics: ['ticket.assigned'] });
  const event = await pancake.event(lead(1));
  await until('the delivery', async () => (await api.get('/deliveries'))[0].state === 'succeeded');
  const job = await api.post('/jobs', { type: 'noop' });
  await until('the job', async () => (await api.get(`/jobs/${job.id}`)).state === 'succeeded');
  await deadJob(api);
  const schedule = await api.post('/schedules', { name: 'sample', cron: '@yearly', job: { type: 'noop' } });
  await fleet.sql(`INSERT INTO hookfleet.ticks SELECT id, tenant_id, false, now(), id FROM hookfleet.schedules WHERE id = '${schedule.id}'`);
  const [cron] = await api.get('/crons', { name: 'sample' });
  await api.post(`/crons/${cron.id}/run`);
  await until('the cron', async () => (await api.get(`/crons/${cron.id}`)).lastRun);
  return { api, pancake, hubspot, event };
}
