// What the lists, the board and a task's page all show of a task.
import { ago, badge, choicesOf, may, query, session, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data, Tone} from '../../parts/index.js' */

const t = translator(texts);
const SOON_MS = 3600_000;

export const STAGES = /** @type {const} */ (['todo', 'in_progress', 'review', 'done', 'cancelled']);
export const PRIORITIES = /** @type {const} */ (['low', 'medium', 'high', 'urgent']);

/** @type {Map<string, Tone>} */
const TONES = new Map([['in_progress', 'info'], ['review', 'warn'], ['done', 'good'], ['high', 'warn'], ['urgent', 'bad']]);

/** @param {Data} task */
export const addressOf = (task) => `/tasks/task/${task.id}`;

/** @param {Data} task */
export const mayEdit = (task) => may('admin') || [task.createdBy, task.assigneeId].includes(session.user?.id);

/** @param {Data} task */
export const stageOf = ({ workflowStage }) => badge(t(workflowStage), TONES.get(workflowStage));

/** A tenant may have words of its own for priorities. @param {any} priority */
export const priorityName = (priority) => (PRIORITIES.includes(priority) ? t(priority) : priority);

/** @param {Data} task */
export const priorityOf = ({ priority }) => badge(priorityName(priority), TONES.get(priority));

/** @param {Data} task */
export function deadlineOf({ slaDeadline, status }) {
  if (!slaDeadline || ['completed', 'cancelled'].includes(status)) return null;
  const left = Date.parse(slaDeadline) - Date.now();
  return badge([t(left < 0 ? 'wasDue' : 'due'), ' ', ago(slaDeadline)], left < 0 ? 'bad' : left < SOON_MS ? 'warn' : 'plain');
}

export const stageChoices = () => STAGES.map((stage) => [stage, t(stage)]);

/** The filters that the board and the list share. A task's page links to its engagement's board. @param {Data[]} people */
export const commonFilters = (people) => [
  ...(session.user ? [{ name: 'scope', label: t('scope'), choices: [['mine', t('mine')], ['created', t('createdByMe')], ['contributed', t('contributed')]] }] : []),
  { name: 'assigneeId', label: t('assigneeId'), choices: choicesOf(people) },
  ...(query().engagementId ? [{ name: 'engagementId', label: t('engagementId'), type: 'search' }] : []),
];
