// The people whose load is calculated, and the Jira issues that are matched to them.
import {
  api, badge, button, choicesOf, clipped, code, formDialog, list, load, nameIn, number, translator,
} from '../../parts/index.js';
import { awaitRecalculation, period } from './days.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const REASONS = /** @type {const} */ (['unmatched', 'unassigned', 'unestimated', 'undated', 'unreadable', 'too_long', 'done', 'deleted']);

/** @param {Data} [person] One that exists, or with no `id` the start of a new one. */
export const editPerson = (person = {}) => formDialog(person.id ? person.name : t('addPerson'), {
  values: { capacityHoursPerWeek: 40, ...person },
  fields: [
    { name: 'name', label: t('name'), required: true },
    { name: 'email', label: t('email'), type: 'email', blank: null },
    { name: 'capacityHoursPerWeek', label: t('capacity'), type: 'number', required: true, attributes: { min: 1 } },
    { name: 'externalIds', label: t('externalIds'), type: 'lines', hint: t('externalIdsHint'), attributes: { rows: 2 } },
  ],
  submit: (values) => (person.id ? api.patch(`/resources/${person.id}`, values) : api.post('/resources', values)).then(awaitRecalculation),
});

export const people = () => list({
  path: '/resources',
  whenEmpty: t('noPeople'),
  columns: [
    [t('name'), ({ name }) => clipped(name)],
    [t('email'), ({ email }) => clipped(email), 'minor'],
    [t('externalIds'), ({ externalIds }) => clipped(externalIds.join(', ')), 'minor'],
    [t('capacity'), (person) => number(person.capacityHoursPerWeek), 'number'],
    ['', (person) => [
      button(t('edit'), () => editPerson(person)),
      button(t('remove'), () => api.delete(`/resources/${person.id}`), { kind: 'danger', confirm: t('removePersonQuestion', { name: person.name }) }),
    ], 'actions'],
  ],
});

/** @param {Data} issue */
function addAssignee({ assigneeName, assigneeEmail, assigneeIds }) {
  return button(t('addAssignee'), () => editPerson({ name: assigneeName, email: assigneeEmail, externalIds: assigneeIds }));
}

/** @param {Data} issue */
function effectOf({ noLoadReason }) {
  if (!noLoadReason) return badge(t('counts'), 'good');
  return badge(t(noLoadReason), ['done', 'deleted'].includes(noLoadReason) ? 'plain' : 'warn');
}

export const issues = () => load(() => api.all('/resources'), (known) => list({
  path: '/external-tasks',
  filters: [
    { name: 'key', label: t('key') },
    { name: 'resourceId', label: t('person'), choices: choicesOf(known) },
    { name: 'noLoadReason', label: t('noLoadReason'), choices: REASONS.map((reason) => [reason, t(reason)]) },
  ],
  whenEmpty: t('noIssues'),
  columns: [
    [t('key'), ({ key }) => code(key)],
    [t('summary'), ({ summary }) => clipped(summary), 'minor'],
    [t('person'), (issue) => nameIn(known, issue.resourceId) ?? issue.assigneeName ?? issue.assigneeEmail ?? issue.assigneeIds[0]],
    [t('days'), ({ startDate, dueDate }) => period(startDate, dueDate), 'minor'],
    [t('hours'), ({ estimateHours }) => number(estimateHours), 'number minor'],
    [t('load'), effectOf],
    ['', (issue) => issue.noLoadReason === 'unmatched' && addAssignee(issue), 'actions'],
  ],
}));
