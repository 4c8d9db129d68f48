// People by days.
import {
  api, banner, date, div, empty, filter, filterValues, h, icon, link, load, number, query, refresh, setQuery, span, translator,
} from '../../parts/index.js';
import { TONES, openDay } from './day.js';
import { addDays, daysSinceMonday, period, share, today } from './days.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const DAYS = 28;
const MOST_ROWS = 100;

/** @param {string | undefined} text */
const isDay = (text = '') => /^\d{4}-\d\d-\d\d$/.test(text) && !Number.isNaN(Date.parse(text));

function firstDay() {
  const { from } = query();
  return isDay(from) ? from : addDays(today(), -daysSinceMonday(today()));
}

/** So that `dang` finds Đặng. @param {string} text */
const fold = (text) => text.toLowerCase().normalize('NFD').replace(/\p{M}/gu, '').replaceAll('đ', 'd');

/** @param {Data} person @param {string} classification */
const reaches = ({ days }, classification) => days.some((/** @type {Data} */ day) => day.classification === classification);

/** @param {string} day */
const dayClass = (day) => `${daysSinceMonday(day) === 0 ? 'monday' : ''} ${day === today() ? 'today' : ''}`;

/** @param {Data} day */
const shadeOf = ({ classification, totalLoadPercent: total }) => TONES[classification] ?? (total >= 50 ? 'busy' : total > 0 ? 'light' : 'free');

/** The map is one stop for Tab, and the arrow keys move within it. @param {KeyboardEvent} event */
function steer(event) {
  const [down, right] = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] }[event.key] ?? [];
  const cell = /** @type {HTMLElement} */ (event.target).closest('td');
  const row = cell?.closest('tr');
  if (down === undefined || !cell || !row || event.altKey) return;
  event.preventDefault();
  row.closest('table')?.rows[row.rowIndex + down]?.cells[cell.cellIndex + right]?.querySelector('button')?.focus();
}

/** @param {Data[]} people */
function grid(people) {
  /** @type {{day: string, name: string, kind: string}[]} */
  const columns = people[0].days.map((/** @type {Data} */ { date: day }) => ({ day, name: date(day), kind: dayClass(day) }));
  /** @param {Data} person @param {number} row */
  const cells = (person, row) => columns.map(({ day, name, kind }, column) => {
    const figures = person.days[column];
    const label = `${person.name}, ${name}: ${share(figures.totalLoadPercent)}, ${t(figures.classification)}`;
    const attributes = { type: 'button', class: shadeOf(figures), tabindex: row + column ? -1 : 0, title: label, 'aria-label': label };
    return h('td', { class: kind }, h('button', { ...attributes, onclick: () => openDay(person, day) },
      figures.totalLoadPercent > 0 && Math.max(Math.round(figures.totalLoadPercent), 1)));
  });
  const headings = columns.map(({ day, kind }) =>
    h('th', { scope: 'col', class: kind }, div('', date(day, { weekday: 'narrow' })), div('', Number(day.slice(8)))));
  return div('sheet heat', h('table', { onkeydown: steer },
    h('thead', null, h('tr', null, h('th', { scope: 'col' }, t('person')), headings)),
    h('tbody', null, people.map((person, row) => h('tr', null, h('th', { scope: 'row', title: person.name }, person.name), cells(person, row))))));
}

const legend = () => div('row hint heat-legend',
  [['light', t('light')], ['busy', t('busy')], ['warn', t('WARNING')], ['bad', t('CRITICAL')]].map(([shade, label]) => span(shade, label)),
  div('grow', t('mapHint')));

/** @param {{everyone: Data[], hasUnmatched: boolean, from: string, wanted: Data}} data */
function show({ everyone, hasUnmatched, from, wanted: { name = '', state } }) {
  const people = everyone
    .filter((person) => fold(person.name).includes(fold(name)) && (!state || reaches(person, state)))
    .sort((a, b) => a.name.localeCompare(b.name, undefined, { numeric: true }));
  const overloaded = everyone.filter((person) => reaches(person, 'CRITICAL')).length;
  return [
    hasUnmatched && banner('warn', t('someUnmatched'), link('/load/issues?noLoadReason=unmatched', t('showThem'))),
    div('heading', h('h2', null, period(from, addDays(from, DAYS - 1))), overloaded > 0 && span('badge bad', t('overloaded', { count: overloaded }))),
    people.length ? [grid(people.slice(0, MOST_ROWS)), legend()] : div('sheet', empty(t(everyone.length ? 'nobodyMatches' : 'noPeople'))),
    people.length > MOST_ROWS && h('p', { class: 'muted' }, t('firstPeople', { shown: number(MOST_ROWS), count: people.length })),
  ];
}

export function heatMap() {
  const filters = [
    { name: 'name', label: t('name'), type: 'search' },
    { name: 'state', label: t('withDays'), choices: [['CRITICAL', t('CRITICAL')], ['WARNING', t('WARNING')]] },
  ];
  let linked = query();

  async function fetchMap() {
    const [from, wanted] = [firstDay(), filterValues(filters)];
    const [everyone, unmatched] = await Promise.all([
      api.all('/load', { from, to: addDays(from, DAYS - 1) }),
      api.get('/external-tasks', { noLoadReason: 'unmatched', limit: 1 }),
    ]);
    const person = everyone.find(({ resourceId }) => resourceId === linked.person);
    if (person && isDay(linked.day) && map.isConnected) openDay(person, linked.day);
    linked = {};
    return { everyone, hasUnmatched: unmatched.length > 0, from, wanted };
  }
  const map = load(fetchMap, show, { everyMs: 10_000 });

  /** @param {string} label @param {number} days 0 returns to this week. @param {string} [outline] */
  function shift(label, days, outline) {
    function onclick() {
      setQuery({ from: days ? addDays(firstDay(), days) : null });
      refresh(map);
    }
    return h('button', { type: 'button', 'aria-label': label, onclick }, outline ? icon(outline) : label);
  }
  return [
    div('toolbar', filters.map((field) => filter(field, () => refresh(map))),
      div('row end grow', shift(t('earlier'), -7, 'M14 7l-5 5 5 5'), shift(t('thisWeek'), 0), shift(t('later'), 7, 'M10 7l5 5-5 5'))),
    map,
  ];
}
