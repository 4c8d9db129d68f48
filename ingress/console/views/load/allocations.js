import {
  ApiError, api, badge, button, choicesOf, clipped, date, formDialog, list, load, nameIn, translator,
} from '../../parts/index.js';
import { awaitRecalculation, period, share, today } from './days.js';
import texts from './texts.js';

/** @import {Column, Data} from '../../parts/index.js' */

const t = translator(texts);
const typeChoices = () => /** @type {const} */ (['HARD', 'SOFT', 'GHOST']).map((type) => [type, t(type)]);

/** Governance's refusal in the reader's language, at the field that can mend it. @param {unknown} error @returns {never} */
function explain(error) {
  if (!(error instanceof ApiError && 'projectedPercent' in error.details)) throw error;
  const { date: day, projectedPercent, limitPercent } = error.details;
  const isOverCap = error.code === 'HARD_CAP_EXCEEDED';
  const message = t(isOverCap ? 'overCap' : 'needsJustification', { day: date(day), load: share(projectedPercent), limit: share(limitPercent) });
  throw Object.assign(new Error(message), { field: isOverCap ? 'percent' : 'justification' });
}

/** @param {Data} [allocation] One that exists, or with no `id` the start of a new one. */
export async function editAllocation(allocation = {}) {
  const people = await api.all('/resources');
  if (people.length === 0) throw new Error(t('noPeople'));
  const { id } = allocation;
  const send = (/** @type {Data} */ values) =>
    (id ? api.patch(`/allocations/${id}`, values, { retry: true }) : api.post('/allocations', values, { retry: true }));
  await formDialog(t(id ? 'editAllocation' : 'addAllocation'), {
    values: { startDate: today(), endDate: today(), ...allocation },
    fields: [
      { name: 'resourceId', label: t('person'), required: true, choices: choicesOf(people) },
      { name: 'type', label: t('type'), choices: typeChoices(), hint: t('typeHint') },
      { name: 'percent', label: t('percent'), type: 'number', required: true, attributes: { min: 1 } },
      { name: 'startDate', label: t('firstDay'), type: 'date', required: true },
      { name: 'endDate', label: t('lastDay'), type: 'date', required: true },
      { name: 'justification', label: t('justification'), type: 'textarea', blank: null, attributes: { rows: 2 } },
    ],
    done: t('booked'),
    submit: (values) => send(values).then(awaitRecalculation, explain),
  });
}

/** @returns {Column[]} */
export const allocationColumns = () => [
  [t('type'), ({ type }) => badge(t(type), type === 'HARD' ? 'info' : 'plain')],
  [t('share'), ({ percent }) => share(percent), 'number'],
  [t('days'), ({ startDate, endDate }) => period(startDate, endDate), 'period'],
  [t('justification'), ({ justification }) => clipped(justification), 'minor'],
  ['', ({ id }) => [
    button(t('edit'), async () => editAllocation(await api.get(`/allocations/${id}`))),
    button(t('remove'), () => api.delete(`/allocations/${id}`).then(awaitRecalculation), { kind: 'danger', confirm: t('removeAllocationQuestion') }),
  ], 'actions'],
];

export const allocations = () => load(() => api.all('/resources'), (people) => list({
  path: '/allocations',
  filters: [
    { name: 'resourceId', label: t('person'), choices: choicesOf(people) },
    { name: 'type', label: t('type'), choices: typeChoices() },
    { name: 'from', label: t('from'), type: 'date' },
    { name: 'to', label: t('to'), type: 'date' },
  ],
  whenEmpty: t('noAllocations'),
  columns: [[t('person'), ({ resourceId }) => nameIn(people, resourceId)], ...allocationColumns()],
}));
