import {
  ago, api, badge, button, choicesOf, clipped, formDialog, list, load, nameIn, showOnce, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const roles = () => [['member', t('member')], ['manager', t('manager')], ['admin', t('admin')]];

/** @param {Data} [user] */
function editUser(user) {
  return formDialog(user?.name ?? t('addUser'), {
    values: user,
    fields: [
      { name: 'name', label: t('name'), required: true },
      { name: 'email', label: t('email'), type: 'email', blank: null },
      { name: 'role', label: t('role'), choices: roles() },
      user
        ? { name: 'isActive', label: t('active'), type: 'checkbox', hint: t('activeHint') }
        : { name: 'kind', label: t('kind'), choices: [['user', t('person')], ['agent', t('agent')]] },
    ],
    submit: (values) => (user ? api.patch(`/users/${user.id}`, values) : api.post('/users', values)),
  });
}

export const users = () => list({
  path: '/users',
  filters: [{ name: 'role', label: t('role'), choices: roles() }],
  actions: button(t('addUser'), () => editUser(), { kind: 'primary' }),
  whenEmpty: t('noUsers'),
  columns: [
    [t('name'), (user) => clipped(user.name)],
    [t('email'), (user) => clipped(user.email), 'minor'],
    [t('role'), (user) => [t(user.role), ' ', user.kind === 'agent' && badge(t('agent'), 'info')]],
    [t('state'), (user) => (user.isActive ? badge(t('active'), 'good') : badge(t('inactive')))],
    [t('created'), (user) => ago(user.createdAt), 'minor'],
    ['', (user) => button(t('edit'), () => editUser(user)), 'actions'],
  ],
});

/** @param {Data[]} people */
async function createKey(people) {
  const created = await formDialog(t('createKey'), {
    fields: [
      { name: 'userId', label: t('user'), required: true, choices: choicesOf(people.filter((user) => user.isActive)) },
      { name: 'name', label: t('keyName') },
    ],
    submit: (values) => api.post('/keys', values),
  });
  if (created) showOnce(t('newKey'), created.key);
}

export const keys = () => load(() => api.all('/users'), (people) => list({
  path: '/keys',
  filters: [{ name: 'userId', label: t('user'), choices: choicesOf(people) }],
  actions: button(t('createKey'), () => createKey(people), { kind: 'primary', disabled: people.length === 0 }),
  whenEmpty: t('noKeys'),
  columns: [
    [t('user'), (key) => nameIn(people, key.userId)],
    [t('keyName'), (key) => clipped(key.name)],
    [t('created'), (key) => ago(key.createdAt)],
    ['', (key) => button(t('revoke'), () => api.delete(`/keys/${key.id}`), { kind: 'danger', confirm: t('revokeQuestion') }), 'actions'],
  ],
}));
