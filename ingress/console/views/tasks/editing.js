// The form of a task.
import { api, choicesOf, formDialog, may, query, session, toast, translator } from '../../parts/index.js';
import { save } from './saving.js';
import texts from './texts.js';
import { PRIORITIES, priorityName, stageChoices } from './values.js';

/** @import {Data, Field} from '../../parts/index.js' */

const t = translator(texts);

/** As a datetime-local input holds it. @param {string} time */
function localTime(time) {
  const instant = new Date(time);
  return new Date(instant.getTime() - instant.getTimezoneOffset() * 60_000).toISOString().slice(0, 16);
}

/** @param {Data} values */
const toApi = (values) => (values.slaDeadline ? { ...values, slaDeadline: new Date(values.slaDeadline).toISOString() } : values);

/** @param {Data} task @param {Data[]} people @returns {Field[]} */
function fieldsOf(task, people) {
  const assignees = choicesOf(people.filter(({ id, isActive }) => isActive || id === task.assigneeId));
  const mayAssign = people.length > 0 && (!task.id || may('admin') || task.createdBy === session.user?.id);
  return [
    { name: 'title', label: t('title'), required: true, attributes: { maxlength: 500 } },
    { name: 'description', label: t('description'), type: 'textarea', blank: null },
    { name: 'workflowStage', label: t('workflowStage'), choices: stageChoices() },
    { name: 'priority', label: t('priority'), choices: [...new Set([...PRIORITIES, task.priority])].map((word) => [word, priorityName(word)]) },
    ...(mayAssign ? [{ name: 'assigneeId', label: t('assigneeId'), choices: [['', t('nobody')], ...assignees], blank: null }] : []),
    { name: 'slaDeadline', label: t('slaDeadline'), type: 'datetime-local', blank: null },
    { name: 'engagementId', label: t('engagementId'), hint: t('engagementHint'), blank: null },
  ];
}

/** @param {Data[]} people */
export function createTask(people) {
  const values = { priority: 'medium', assigneeId: session.user?.id, engagementId: query().engagementId };
  return formDialog(t('newTask'), {
    fields: fieldsOf(values, people),
    values,
    done: t('saved'),
    submit: (given) => api.post('/tasks', toApi(given), { retry: true }),
  });
}

/** Sends only what the reader changed, so forcing keeps the rest of a colleague's edit. @param {Data} task @param {Data[]} people */
export async function editTask(task, people) {
  /** @type {Data} */
  const values = { ...task, slaDeadline: task.slaDeadline && localTime(task.slaDeadline) };
  const reloaded = await formDialog(t('editTask'), {
    fields: fieldsOf(task, people),
    values,
    async submit(given) {
      const changed = Object.entries(given).filter(([name, value]) => value !== (values[name] || null));
      if (changed.length === 0) return null;
      const { outcome, current } = await save(task, toApi(Object.fromEntries(changed)), people);
      if (outcome === 'cancel') throw new Error(t('notSaved'));
      if (outcome === 'saved') toast(t('saved'));
      return outcome === 'reload' ? current : null;
    },
  });
  if (reloaded) await editTask(reloaded, people);
}
