import { button, heading, tabs, translator, useStyles } from '../../parts/index.js';
import { allocations, editAllocation } from './allocations.js';
import { heatMap } from './heat-map.js';
import { editPerson, issues, people } from './people.js';
import texts from './texts.js';

const t = translator(texts);
await useStyles(new URL('./style.css', import.meta.url));

/** @param {string[]} parts */
export default (parts) => [
  heading(t('load'), button(t('addPerson'), () => editPerson()), button(t('addAllocation'), () => editAllocation(), { kind: 'primary' })),
  tabs('/load', parts, [
    { name: 'map', title: t('heatMap'), render: heatMap },
    { name: 'allocations', title: t('allocations'), render: allocations },
    { name: 'people', title: t('people'), render: people },
    { name: 'issues', title: t('issues'), render: issues },
  ]),
];
