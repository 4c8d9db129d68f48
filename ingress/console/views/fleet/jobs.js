import {
  ago, api, block, button, card, clipped, code, div, duration, facts, formDialog, go, jobState, jobStates, link, list, load, moment,
  number, section, shortId, table, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

const addJob = () => formDialog(t('addJob'), {
  fields: [
    { name: 'type', label: t('type'), required: true, hint: t('typeHint') },
    { name: 'args', label: t('args'), type: 'json' },
    { name: 'queue', label: t('queue'), attributes: { placeholder: 'default' } },
  ],
  label: t('enqueue'),
  submit: async (values) => go(`/fleet/jobs/${(await api.post('/jobs', values, { retry: true })).id}`),
});

export const jobs = () => list({
  path: '/jobs',
  everyMs: 5000,
  filters: [
    { name: 'state', label: t('state'), choices: jobStates() },
    { name: 'type', label: t('type') },
    { name: 'queue', label: t('queue') },
    { name: 'lane', label: t('lane') },
  ],
  actions: button(t('addJob'), addJob, { kind: 'primary' }),
  whenEmpty: t('noJobs'),
  columns: [
    [t('job'), (row) => link(`/fleet/jobs/${row.id}`, shortId(row.id))],
    [t('type'), (row) => code(row.type)],
    [t('state'), (row) => jobState(row.state)],
    [t('queue'), (row) => row.queue, 'minor'],
    [t('attempts'), (row) => number(row.attempts), 'number minor'],
    [t('error'), (row) => clipped(row.error), 'minor'],
    [t('created'), (row) => ago(row.createdAt), 'minor'],
  ],
});

/** @param {Data[]} attempts */
const attemptTable = (attempts) => table([
  [t('attempt'), (attempt) => [number(attempt.number), attempt.replay > 0 && ` (${t('ofReplay', { count: attempt.replay })})`]],
  [t('started'), (attempt) => moment(attempt.startedAt)],
  [t('runTime'), ({ startedAt, finishedAt }) => startedAt && finishedAt && duration((Date.parse(finishedAt) - Date.parse(startedAt)) / 1000), 'number'],
  [t('error'), (attempt) => attempt.error, 'wrap'],
], attempts, t('noAttempts'));

/** @param {string} id */
export const job = (id) => load(() => api.get(`/jobs/${id}`), (found) => [
  div('columns',
    card(found.type, facts([
      [t('state'), jobState(found.state)],
      [t('id'), code(found.id)],
      [t('queue'), found.queue],
      [t('lane'), found.lane],
      [t('attempts'), [number(found.attempts), found.maxAttempts && ` / ${number(found.maxAttempts)}`]],
      [t('created'), moment(found.createdAt)],
      [t('due'), moment(found.runAt)],
      [t('finished'), moment(found.finishedAt)],
      [t('error'), found.error && div('error', found.error)],
    ]), [
      found.state === 'dead' && button(t('replay'), () => api.post(`/jobs/${id}/replay`), { kind: 'primary' }),
      found.state === 'queued' && button(t('cancelJob'), () => api.post(`/jobs/${id}/cancel`), { kind: 'danger', confirm: t('cancelQuestion') }),
    ]),
    div('stack', card(t('args'), block(found.args)), found.result !== null && card(t('result'), block(found.result)))),
  section(t('attempts'), attemptTable(found.attemptLog)),
], { everyMs: 2000 });
