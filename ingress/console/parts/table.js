// Tables, and the API's paged lists with their filters in the address.
import { query, setQuery, withQuery } from '../lib/address.js';
import { call } from '../lib/api.js';
import { div, fill, h, span } from '../lib/dom.js';
import { translator } from '../lib/language.js';
import texts from '../texts.js';
import { control } from './form.js';
import { empty, load, refresh } from './states.js';

/** @import {Child, Data} from '../lib/dom.js' */
/** @import {Field} from './form.js' */

/**
 * A heading, the cell of a row, and perhaps a class: `number`, `actions`, `wrap`, or `minor`, which
 * a phone leaves out.
 * @typedef {[string, (row: Data) => Child, string?]} Column
 */

const t = translator(texts);
const PAGE_SIZE = 50;
const TYPING_PAUSE_MS = 300;

/** @param {Column[]} columns @param {Data[]} rows @param {Child} [whenEmpty] */
export function table(columns, rows, whenEmpty = t('nothingYet')) {
  if (rows.length === 0) return div('sheet', empty(whenEmpty));
  const headings = columns.map(([title, , kind]) => h('th', { scope: 'col', class: kind }, title || span('unseen', t('actions'))));
  const lines = rows.map((row) => h('tr', null, columns.map(([, cell, kind]) => h('td', { class: kind }, cell(row) ?? '–'))));
  return h('div', { class: 'sheet', tabindex: 0 }, h('table', null, h('thead', null, h('tr', null, headings)), h('tbody', null, lines)));
}

/** A filter that keeps its value in the address. @param {Field} field @param {() => void} changed */
export function filter(field, changed) {
  const choices = field.choices && [['', t('any')], ...field.choices];
  let timer = 0;
  function apply() {
    if (!element.isConnected) return;
    setQuery({ [field.name]: read() || null, cursor: null });
    changed();
  }
  function oninput() {
    clearTimeout(timer);
    timer = setTimeout(apply, choices ? 0 : TYPING_PAUSE_MS);
  }
  const { element, read } = control({ ...field, choices }, query()[field.name], { oninput });
  return h('label', { class: 'filter' }, span('', field.label), element);
}

/** The values that the address has for these filters. @param {Field[]} filters @returns {Data} */
export function filterValues(filters) {
  const given = query();
  return Object.fromEntries(filters.filter(({ name }) => given[name]).map(({ name, sentAs }) => [sentAs ?? name, given[name]]));
}

/** @param {Set<string>} selected @param {() => void} changed @returns {Column} */
function selectionColumn(selected, changed) {
  return ['', ({ id }) => {
    function onchange() {
      if (!selected.delete(id)) selected.add(id);
      changed();
    }
    return h('input', { type: 'checkbox', 'aria-label': t('select', { id }), checked: selected.has(id), onchange });
  }, 'tick'];
}

/**
 * @typedef {object} ListOptions
 * @property {string} path
 * @property {Column[]} columns
 * @property {Field[]} [filters]
 * @property {Data} [fixed] Query fields that the reader cannot change.
 * @property {Child} [whenEmpty] Said when there is no row and no filter.
 * @property {Child} [actions] Buttons beside the filters.
 * @property {(ids: string[]) => Child} [selection] Lets rows be ticked, and gives the buttons for those that are.
 * @property {number} [everyMs] It holds still while rows are ticked.
 * @property {() => boolean} [holdsStill] And while this is true.
 */

/** A page has one of these at most, as its cursor is in the address too. @param {ListOptions} options */
export function list({ path, columns, filters = [], fixed, whenEmpty, actions, selection, everyMs, holdsStill }) {
  /** @type {Set<string>} */
  const selected = new Set();
  const chosen = div('row');
  const showChosen = () => fill(chosen, selected.size > 0 && selection?.([...selected]));

  /** @param {string} label @param {string | null} cursor @param {boolean} disabled */
  function turn(label, cursor, disabled) {
    function onclick() {
      setQuery({ cursor });
      refresh(rows);
    }
    return h('button', { type: 'button', disabled, onclick }, label);
  }

  async function fetchPage() {
    const [given, { cursor }] = [filterValues(filters), query()];
    const { data, nextCursor } = await call('GET', withQuery(path, { ...given, ...fixed, limit: PAGE_SIZE, cursor }));
    return { data, nextCursor, cursor, narrowed: Object.keys(given).length > 0 };
  }

  const rows = load(fetchPage, ({ data, nextCursor, cursor, narrowed }) => {
    for (const id of selected) if (!data.some((/** @type {Data} */ row) => row.id === id)) selected.delete(id);
    showChosen();
    return [
      table(selection ? [selectionColumn(selected, showChosen), ...columns] : columns, data, narrowed ? t('noMatch') : whenEmpty),
      Boolean(cursor || nextCursor) && div('row end', turn(t('firstPage'), null, !cursor), turn(t('nextPage'), nextCursor, !nextCursor)),
    ];
  }, { everyMs, holdsStill: () => selected.size > 0 || Boolean(holdsStill?.()) });

  const controls = filters.map((field) => filter(field, () => refresh(rows)));
  return div('stack', Boolean(controls.length || actions || selection) && div('toolbar', controls, div('row end grow', chosen, actions)), rows);
}
