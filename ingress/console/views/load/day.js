// What makes up one person's load on one day.
import {
  api, button, code, date, dialog, div, load, number, section, setQuery, stat, table, translator,
} from '../../parts/index.js';
import { allocationColumns, editAllocation } from './allocations.js';
import { period, share } from './days.js';
import texts from './texts.js';

/** @import {Data, Tone} from '../../parts/index.js' */

const t = translator(texts);

/** @type {Record<string, Tone>} */
export const TONES = { CRITICAL: 'bad', WARNING: 'warn' };

/** @param {Data} day @param {string} resourceId */
function partsOf(day, resourceId) {
  const add = () => editAllocation({ resourceId, startDate: day.date, endDate: day.date });
  return [
    div('stats',
      stat(t('total'), share(day.totalLoadPercent), t(day.classification), TONES[day.classification]),
      stat(t('issues'), share(day.externalTaskLoadPercent)),
      stat(t('HARD'), share(day.hardLoadPercent)),
      stat(t('SOFT'), share(day.softLoadPercent))),
    section(t('issues'), table([
      [t('key'), ({ key }) => code(key)],
      [t('summary'), ({ summary }) => summary, 'wrap'],
      [t('days'), ({ startDate, dueDate }) => period(startDate, dueDate), 'minor'],
      [t('hours'), ({ estimateHours }) => number(estimateHours), 'number minor'],
      [t('share'), ({ percent }) => share(percent), 'number'],
    ], day.externalTasks, t('noneThatDay'))),
    section(t('allocations'), table(allocationColumns(), day.allocations, t('noneThatDay')), button(t('addAllocation'), add)),
  ];
}

/** While it is open, the address names it. @param {Data} person @param {string} day */
export async function openDay({ resourceId, name }, day) {
  setQuery({ person: resourceId, day });
  const content = () => load(() => api.get(`/resources/${resourceId}/load/${day}`), (found) => partsOf(found, resourceId));
  await dialog(`${name} · ${date(day, { dateStyle: 'full' })}`, content, { wide: true });
  setQuery({ person: null, day: null });
}
