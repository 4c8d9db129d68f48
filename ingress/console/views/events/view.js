import { heading, tabs, translator } from '../../parts/index.js';
import { deliveries, delivery } from './deliveries.js';
import { endpoints } from './endpoints.js';
import { eventList, unmatched } from './log.js';
import { story } from './story.js';
import texts from './texts.js';

const t = translator(texts);

/** @param {string[]} parts */
export default (parts) => [
  heading(t('events')),
  tabs('/events', parts, [
    { name: 'received', title: t('incoming'), render: ([id]) => (id ? story(id) : eventList()) },
    { name: 'endpoints', title: t('endpoints'), render: endpoints },
    { name: 'deliveries', title: t('deliveries'), render: ([id]) => (id ? delivery(id) : deliveries()) },
    { name: 'unmatched', title: t('unmatched'), role: 'operator', render: unmatched },
  ]),
];
