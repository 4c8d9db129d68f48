import { heading, may, tabs, translator } from '../../parts/index.js';
import { branches } from './branches.js';
import texts from './texts.js';
import { ticket, tickets } from './tickets.js';

const t = translator(texts);

/** @param {string[]} parts */
export default (parts) => [
  heading(t('tickets')),
  tabs('/tickets', parts, [
    { name: 'all', title: t(may('manager') ? 'allTickets' : 'myTickets'), render: ([id]) => (id ? ticket(id) : tickets()) },
    { name: 'branches', title: t('branches'), role: 'admin', render: branches },
  ]),
];
