import { allOrNone, button, heading, load, tabs, translator, useStyles } from '../../parts/index.js';
import { board } from './board.js';
import { createTask } from './editing.js';
import { deletedTasks, taskList } from './lists.js';
import { taskPage } from './task.js';
import texts from './texts.js';

/** @import {Child, Data} from '../../parts/index.js' */

const t = translator(texts);
await useStyles(new URL('./style.css', import.meta.url));

/** @param {(people: Data[]) => Child} render */
const withPeople = (render) => load(() => allOrNone('/colleagues'), render);

/** @param {string[]} parts */
export default (parts) => (parts[0] === 'task' && parts[1] ? withPeople((people) => taskPage(parts[1], people)) : [
  heading(t('tasks'), button(t('newTask'), async () => createTask(await allOrNone('/colleagues')), { kind: 'primary' })),
  tabs('/tasks', parts, [
    { name: 'board', title: t('board'), render: () => withPeople(board) },
    { name: 'list', title: t('list'), render: () => withPeople(taskList) },
    { name: 'deleted', title: t('deleted'), role: 'admin', render: () => withPeople(deletedTasks) },
  ]),
]);
