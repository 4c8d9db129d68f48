import { ago, api, button, link, list, nameIn, translator } from '../../parts/index.js';
import texts from './texts.js';
import { addressOf, commonFilters, deadlineOf, priorityOf, stageChoices, stageOf } from './values.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** @param {Data[]} people */
export const taskList = (people) => list({
  path: '/tasks',
  filters: [
    { name: 'q', label: t('search'), type: 'search' },
    { name: 'workflowStage', label: t('workflowStage'), choices: stageChoices() },
    { name: 'sla', label: t('slaDeadline'), choices: [['nearing', t('nearing')], ['passed', t('passed')]] },
    ...commonFilters(people),
  ],
  whenEmpty: t('noTasks'),
  everyMs: 15_000,
  columns: [
    [t('title'), (task) => link(addressOf(task), task.title), 'wrap'],
    [t('workflowStage'), stageOf],
    [t('priority'), priorityOf, 'minor'],
    [t('assigneeId'), (task) => nameIn(people, task.assigneeId), 'minor'],
    [t('slaDeadline'), deadlineOf, 'minor'],
    [t('created'), (task) => ago(task.createdAt), 'minor'],
  ],
});

/** @param {Data[]} people */
export const deletedTasks = (people) => list({
  path: '/deleted-tasks',
  whenEmpty: t('noneDeleted'),
  columns: [
    [t('title'), (task) => task.title, 'wrap'],
    [t('assigneeId'), (task) => nameIn(people, task.assigneeId), 'minor'],
    [t('deleted'), (task) => ago(task.updatedAt), 'minor'],
    ['', (task) => button(t('restore'), () => api.post(`/tasks/${task.id}/restore`, {}), { done: t('restored') }), 'actions'],
  ],
});
