// One task's page, with its contributors.
import {
  ago, api, button, card, choicesOf, code, div, facts, formDialog, go, h, heading, link, load, moment, nameIn, section, table,
  translator, withQuery,
} from '../../parts/index.js';
import { editTask } from './editing.js';
import texts from './texts.js';
import { deadlineOf, mayEdit, priorityOf, stageOf } from './values.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const ROLES = /** @type {const} */ (['helper', 'reviewer', 'advisor', 'observer', 'supervisor']);

/** @param {Data} task @param {Data[]} contributors @param {Data[]} people */
function contributorsOf(task, contributors, people) {
  const path = `/tasks/${task.id}/contributors`;
  const others = people.filter(({ id, isActive }) => isActive && !contributors.some(({ userId }) => userId === id));
  const add = () => formDialog(t('addContributor'), {
    fields: [
      { name: 'userId', label: t('person'), required: true, choices: choicesOf(others) },
      { name: 'role', label: t('role'), choices: ROLES.map((role) => [role, t(role)]) },
      { name: 'notes', label: t('notes') },
    ],
    submit: (values) => api.post(path, values, { retry: true }),
  });
  return section(t('contributors'), table([
    [t('person'), ({ userId }) => nameIn(people, userId)],
    [t('role'), ({ role }) => t(role)],
    [t('notes'), ({ notes }) => notes, 'wrap minor'],
    ['', ({ userId }) => mayEdit(task) && button(t('remove'), () => api.delete(`${path}/${userId}`)), 'actions'],
  ], contributors, t('noContributors')), mayEdit(task) && button(t('addContributor'), add, { disabled: others.length === 0 }));
}

/** @param {Data} task @param {Data[]} people */
function detailsOf(task, people) {
  /** @param {string | null} time @param {string | null} userId */
  const stamp = (time, userId) => time && [ago(time), userId && [' · ', nameIn(people, userId)]];
  return facts([
    [t('workflowStage'), stageOf(task)],
    [t('priority'), priorityOf(task)],
    [t('assigneeId'), nameIn(people, task.assigneeId) ?? t('nobody')],
    [t('slaDeadline'), task.slaDeadline && div('row', moment(task.slaDeadline), deadlineOf(task))],
    [t('engagementId'), task.engagementId && link(withQuery('/tasks/board', { engagementId: task.engagementId }), code(task.engagementId))],
    [t('workItem'), task.workItemType && [t(task.workItemType), ' ', code(task.workItemId)]],
    [t('created'), stamp(task.createdAt, task.createdBy)],
    [t('changed'), stamp(task.updatedAt, task.updatedBy)],
    [t('completed'), stamp(task.completedAt, task.completedBy)],
  ]);
}

/** @param {string} id @param {Data[]} people */
export function taskPage(id, people) {
  const path = `/tasks/${id}`;
  async function remove() {
    await api.delete(path);
    go('/tasks');
  }
  return [
    div('', link('/tasks', `← ${t('tasks')}`)),
    load(() => Promise.all([api.get(path), api.all(`${path}/contributors`)]), ([task, contributors]) => [
      heading(task.title, mayEdit(task) && [
        button(t('delete'), remove, { kind: 'danger', confirm: t('deleteQuestion') }),
        button(t('edit'), () => editTask(task, people), { kind: 'primary' }),
      ]),
      !mayEdit(task) && h('p', { class: 'muted' }, t('readOnly')),
      div('columns',
        card(t('description'), h('p', { class: task.description ? 'prose' : 'muted' }, task.description || t('noDescription'))),
        card(t('details'), detailsOf(task, people))),
      contributorsOf(task, contributors, people),
    ], { everyMs: 15_000 }),
  ];
}
