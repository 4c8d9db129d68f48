// All that a view needs, in one import.
export { go, query, redraw, setQuery, withQuery } from '../lib/address.js';
export { ApiError, api, call, randomKey } from '../lib/api.js';
export { div, fill, h, icon, link, span, uniqueId, useStyles } from '../lib/dom.js';
export { date, dateTime, duration, number, percent, relativeTime, translator } from '../lib/language.js';
export { may, session } from '../lib/session.js';
export { button, whileBusy } from './button.js';
export { chart } from './chart.js';
export { confirmed, dialog, toast } from './dialog.js';
export { control, form, formDialog } from './form.js';
export { banner, card, facts, heading, notFound, section, stat, steps, tabs } from './layout.js';
export { jobState, jobStates, replayed } from './jobs.js';
export { allOrNone, choicesOf, nameIn } from './names.js';
export { empty, failure, load, loading, messageOf, refresh } from './states.js';
export { filter, filterValues, list, table } from './table.js';
export { ago, badge, block, clipped, code, copyable, moment, shortId, showOnce } from './values.js';

/** @typedef {import('../lib/dom.js').Child} Child */
/** @typedef {import('../lib/dom.js').Data} Data */
/** @typedef {import('./form.js').Field} Field */
/** @typedef {import('./layout.js').Tone} Tone */
/** @typedef {import('./table.js').Column} Column */
