import { allOrNone, api, button, choicesOf, clipped, formDialog, list, load, nameIn, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** @param {Data[]} people @param {Data} [branch] */
function editBranch(people, branch) {
  return formDialog(branch?.name ?? t('addBranch'), {
    values: branch,
    fields: [
      { name: 'name', label: t('name'), required: true },
      { name: 'telesales', label: t('telesales'), type: 'checkboxes', choices: choicesOf(people), hint: t(people.length ? 'telesalesHint' : 'noUsers') },
    ],
    submit: (values) => (branch ? api.patch(`/branches/${branch.id}`, values) : api.post('/branches', values)),
  });
}

export const branches = () => load(() => allOrNone('/users'), (people) => list({
  path: '/branches',
  actions: button(t('addBranch'), () => editBranch(people), { kind: 'primary' }),
  whenEmpty: t('noBranches'),
  columns: [
    [t('branch'), (branch) => clipped(branch.name)],
    [t('rotation'), ({ telesales }) => telesales.map((/** @type {string} */ id, /** @type {number} */ place) => [place > 0 && ' → ', nameIn(people, id)]), 'wrap'],
    ['', (branch) => [
      button(t('edit'), () => editBranch(people, branch)),
      button(t('remove'), () => api.delete(`/branches/${branch.id}`), { kind: 'danger', confirm: t('removeQuestion', { name: branch.name }) }),
    ], 'actions'],
  ],
}));
