import { heading, tabs, translator, useStyles } from '../../parts/index.js';
import { catalogue } from './catalogue.js';
import { changeList, changePage } from './changes.js';
import { connectionList, connectionPage } from './connections.js';
import { entityList, entityPage } from './entities.js';
import { recordTypeList, recordTypePage } from './record-types.js';
import texts from './texts.js';

const t = translator(texts);
await useStyles(new URL('./style.css', import.meta.url));

/** @param {string[]} parts */
export default (parts) => [
  heading(t('integrations')),
  tabs('/integrations', parts, [
    { name: 'connections', title: t('connections'), role: 'admin', render: ([id]) => (id ? connectionPage(id) : connectionList()) },
    { name: 'catalogue', title: t('catalogue'), render: catalogue },
    { name: 'record-types', title: t('recordTypes'), render: ([key]) => (key ? recordTypePage(key) : recordTypeList()) },
    { name: 'entities', title: t('entities'), render: ([id]) => (id ? entityPage(id) : entityList()) },
    { name: 'changes', title: t('changes'), render: ([id]) => (id ? changePage(id) : changeList()) },
  ]),
];
