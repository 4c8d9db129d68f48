import { heading, tabs, translator } from '../../parts/index.js';
import { auditLog, notifications } from './logs.js';
import { keys, users } from './people.js';
import { modules, tenant } from './tenant.js';
import texts from './texts.js';

const t = translator(texts);

/** @param {string[]} parts */
export default (parts) => [
  heading(t('settings')),
  tabs('/settings', parts, [
    { name: 'users', title: t('users'), role: 'admin', render: users },
    { name: 'keys', title: t('keys'), role: 'admin', render: keys },
    { name: 'modules', title: t('modules'), role: 'admin', render: modules },
    { name: 'notifications', title: t('notifications'), render: notifications },
    { name: 'audit-log', title: t('auditLog'), role: 'admin', render: auditLog },
    { name: 'tenant', title: t('tenant'), role: 'operator', render: tenant },
  ]),
];
