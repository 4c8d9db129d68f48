// Saving a task that someone else may have changed meanwhile.
import { ApiError, api, dateTime, dialog, div, h, nameIn, table, translator } from '../../parts/index.js';
import texts from './texts.js';
import { priorityName } from './values.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const EDITED = /** @type {const} */ (['title', 'description', 'workflowStage', 'priority', 'assigneeId', 'slaDeadline', 'engagementId']);

/** @param {string} name @param {Data} one @param {Data} other */
function differs(name, one, other) {
  const plain = (/** @type {any} */ value) => (name === 'slaDeadline' && value ? Date.parse(value) : value || null);
  return plain(one[name]) !== plain(other[name]);
}

/** @param {string} name @param {Data} task @param {Data[]} people */
function shown(name, task, people) {
  const value = task[name];
  if (!value) return '–';
  if (name === 'workflowStage') return t(value);
  if (name === 'priority') return priorityName(value);
  if (name === 'assigneeId') return nameIn(people, value);
  return name === 'slaDeadline' ? dateTime(value) : value;
}

/** @param {Data} read @param {Data} current @param {Data} changes @param {Data[]} people */
function askAboutConflict(read, current, changes, people) {
  const names = EDITED.filter((name) => name in changes || differs(name, read, current));
  const editor = people.find(({ id }) => id === current.updatedBy)?.name ?? t('someone');
  return dialog(t('conflict'), (close) => [
    h('p', null, t('conflictHint', { name: editor })),
    table([
      [t('field'), ({ name }) => t(name)],
      [t('theirs'), ({ name }) => shown(name, current, people), 'version'],
      [t('yours'), ({ name }) => (name in changes ? shown(name, changes, people) : h('i', { class: 'muted' }, t('untouched'))), 'version'],
    ], names.map((name) => ({ name }))),
    div('row end',
      h('button', { type: 'button', onclick: () => close() }, t('cancel')),
      h('button', { type: 'button', class: 'danger', onclick: () => close('force') }, t('force')),
      h('button', { type: 'button', class: 'primary', autofocus: true, onclick: () => close('reload') }, t('reload'))),
  ], { wide: true });
}

/**
 * Forcing overwrites just the version that the dialog showed: a still later one is asked about too.
 * @param {Data} task As it was read. @param {Data} changes @param {Data[]} people
 * @returns {Promise<{outcome: 'saved' | 'reload' | 'cancel', current: Data}>}
 */
export async function save(task, changes, people) {
  try {
    const current = await api.patch(`/tasks/${task.id}`, { ...changes, updatedAt: task.updatedAt }, { retry: true });
    return { outcome: 'saved', current };
  } catch (error) {
    const current = error instanceof ApiError && error.details.current;
    if (!current) throw error;
    // A try whose answer was lost conflicts with its own repeat.
    if (!Object.keys(changes).some((name) => differs(name, changes, current))) return { outcome: 'saved', current };
    const choice = await askAboutConflict(task, current, changes, people);
    return choice === 'force' ? save(current, changes, people) : { outcome: choice ?? 'cancel', current };
  }
}
