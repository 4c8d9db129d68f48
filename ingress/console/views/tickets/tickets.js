import {
  ago, allOrNone, api, badge, block, button, card, choicesOf, clipped, div, facts, formDialog, link, list, load, may, moment, nameIn,
  shortId, span, steps, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const TONES = /** @type {const} */ ({ new: 'info', in_progress: 'warn', resolved: 'good', closed: 'plain' });
const STATUSES = /** @type {(keyof TONES)[]} */ (Object.keys(TONES));

/** @param {keyof TONES} status */
const statusBadge = (status) => badge(t(status), TONES[status]);

/** @param {Data} row */
function due({ dueAt, status }) {
  const isLate = ['new', 'in_progress'].includes(status) && Date.parse(dueAt) < Date.now();
  return span(isLate ? 'error' : '', ago(dueAt));
}

export const tickets = () => load(() => Promise.all([allOrNone('/colleagues'), may('admin') ? api.all('/branches') : []]), ([people, branches]) => list({
  path: '/tickets',
  everyMs: 10_000,
  filters: [
    { name: 'status', label: t('status'), choices: STATUSES.map((status) => [status, t(status)]) },
    ...(may('manager') ? [{ name: 'assigneeId', label: t('assignee'), choices: choicesOf(people) }] : []),
    ...(may('admin') ? [{ name: 'branchId', label: t('branch'), choices: choicesOf(branches) }] : []),
  ],
  whenEmpty: t('noTickets'),
  columns: [
    [t('customer'), (row) => link(`/tickets/all/${row.id}`, clipped(row.accountName) ?? shortId(row.id))],
    [t('phone'), (row) => row.accountPhone],
    [t('status'), (row) => [statusBadge(row.status), ' ', row.isTest && badge(t('test'))]],
    [t('reason'), (row) => t(row.reason), 'minor'],
    [t('source'), (row) => t(row.source), 'minor'],
    [t('branch'), (row) => clipped(row.branchName), 'minor'],
    [t('assignee'), (row) => clipped(row.assigneeName), 'minor'],
    [t('due'), due, 'minor'],
  ],
}));

/** @param {Data} found @param {Data[]} people */
function actions({ id, status, assigneeId, firstResponseAt }, people) {
  const change = (/** @type {Data} */ values) => api.patch(`/tickets/${id}`, values);
  const choices = [['', t('nobody')], ...choicesOf(people.filter(({ isActive }) => isActive))];
  const reassign = () => formDialog(t('reassign'), {
    fields: [{ name: 'assigneeId', label: t('assignee'), blank: null, choices }],
    values: { assigneeId },
    submit: change,
  });
  return div('row',
    !firstResponseAt && button(t('recordResponse'), () => api.post(`/tickets/${id}/first-response`), { kind: 'primary' }),
    STATUSES.filter((next) => next !== status).map((next) => button(t(`to_${next}`), () => change({ status: next }))),
    may('manager') && button(t('reassign'), reassign));
}

/** @param {Data[]} log @param {Data[]} people */
const history = (log, people) => steps([...log].reverse().map((entry) => ['info', t(entry.action),
  div('row muted',
    entry.action === 'status_changed' && statusBadge(entry.status),
    ['created', 'reassigned'].includes(entry.action) && span('', nameIn(people, entry.assigneeId) ?? t('nobody')),
    moment(entry.createdAt))]));

/** @param {string} id */
const gather = (id) => Promise.all([api.get(`/tickets/${id}`), api.all(`/tickets/${id}/log`), allOrNone('/colleagues')]);

/** @param {string} id */
export const ticket = (id) => load(() => gather(id), ([found, log, people]) => div('columns',
  card(found.accountName ?? t('customer'), [
    facts([
      [t('status'), statusBadge(found.status)],
      [t('phone'), found.accountPhone],
      [t('reason'), t(found.reason)],
      [t('source'), may('admin') && found.eventId ? link(`/events/received/${found.eventId}`, t(found.source)) : t(found.source)],
      [t('branch'), found.branchName],
      [t('assignee'), found.assigneeName ?? t('nobody')],
      [t('due'), moment(found.dueAt)],
      [t('first_response'), moment(found.firstResponseAt)],
    ]),
    found.note && block(found.note),
    actions(found, people),
  ]),
  card(t('history'), history(log, people))));
