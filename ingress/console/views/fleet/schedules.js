// What runs by the clock.
import {
  ago, api, badge, button, clipped, code, div, formDialog, jobState, link, list, load, may, section, session, table, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** @param {Data} timer */
const expression = (timer) => [code(timer.cron), div('hint', timer.timeZone)];

/** @param {Data} timer */
const nextRun = (timer) => (timer.enabled ? ago(timer.nextRunAt) : badge(t('off')));

/** @param {Data} [schedule] */
function editSchedule(schedule) {
  return formDialog(schedule?.name ?? t('addSchedule'), {
    values: schedule ?? { timeZone: session.tenant?.timeZone, enabled: true },
    fields: [
      { name: 'name', label: t('name'), required: true },
      { name: 'cron', label: t('cron'), required: true, hint: t('cronHint') },
      { name: 'timeZone', label: t('timeZone') },
      { name: 'job.type', label: t('type'), required: true, hint: t('typeHint') },
      { name: 'job.args', label: t('args'), type: 'json' },
      { name: 'enabled', label: t('enabled'), type: 'checkbox' },
    ],
    submit: (values) => (schedule
      ? api.patch(`/schedules/${schedule.id}`, { ...values, job: { ...schedule.job, args: {}, ...values.job } })
      : api.post('/schedules', values)),
  });
}

export const schedules = () => list({
  path: '/schedules',
  everyMs: 5000,
  actions: button(t('addSchedule'), () => editSchedule(), { kind: 'primary' }),
  whenEmpty: t('noSchedules'),
  columns: [
    [t('name'), (row) => [clipped(row.name), div('hint', row.job.type)]],
    [t('cron'), expression, 'minor'],
    [t('nextRun'), nextRun],
    [t('lastRun'), (row) => row.lastRunAt && [row.lastJobState ? link(`/fleet/jobs/${row.lastJobId}`, ago(row.lastRunAt)) : ago(row.lastRunAt), ' ', jobState(row.lastJobState)]],
    ['', (row) => [
      button(t('edit'), () => editSchedule(row)),
      button(t('remove'), () => api.delete(`/schedules/${row.id}`), { kind: 'danger', confirm: t('removeQuestion', { name: row.name }) }),
    ], 'actions'],
  ],
});

/** @param {string} path */
const cronTable = (path) => load(() => api.all(path), (rows) => table([
  [t('name'), (row) => [row.name, div('hint', row.description)], 'wrap'],
  [t('cron'), expression, 'minor'],
  [t('nextRun'), nextRun, 'minor'],
  [t('lastRun'), ({ lastRun }) => lastRun && [ago(lastRun.scheduledAt), ' ', jobState(lastRun.state), div('error', clipped(lastRun.error))]],
  ['', ({ id, name }) => button(t('runNow'), () => api.post(`${path}/${id}/run`), { done: t('cronStarted', { name }) }), 'actions'],
], rows.sort((a, b) => a.name.localeCompare(b.name))), { everyMs: 5000 });

export const crons = () => [
  Boolean(session.slug) && section(t('tenantCrons'), cronTable('/crons')),
  may('operator') && section(t('fleetCrons'), cronTable('/fleet/crons')),
];
