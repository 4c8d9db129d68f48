// The pieces that a page is laid out with.
import { div, h, link } from '../lib/dom.js';
import { translator } from '../lib/language.js';
import { may } from '../lib/session.js';
import texts from '../texts.js';
import { empty } from './states.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Role} from '../lib/session.js' */
/** @typedef {'good' | 'warn' | 'bad' | 'info' | 'plain'} Tone */

const t = translator(texts);

/** The top of a view. @param {string} title @param {...Child} actions */
export const heading = (title, ...actions) => div('heading', h('h1', null, title), div('row', actions));

/** A titled part of a page, with no box. @param {string} title @param {Child} content @param {Child} [actions] */
export function section(title, content, actions) {
  return h('section', { class: 'stack close' }, div('heading', h('h2', null, title), div('row', actions)), content);
}

/** The same, in a box. @param {string} title @param {Child} content @param {Child} [actions] */
export function card(title, content, actions) {
  return h('section', { class: 'card stack' }, div('heading', h('h2', null, title), div('row', actions)), content);
}

/** @param {Tone} tone @param {Child} message @param {...Child} actions */
export const banner = (tone, message, ...actions) => div(`banner ${tone}`, div('grow', message), actions);

/** One figure, to stand in a `div('stats')`. @param {string} label @param {Child} value @param {Child} [note] @param {Tone} [tone] */
export const stat = (label, value, note, tone) => div(`stat ${tone ?? ''}`, div('hint', label), div('figure', value), div('hint', note));

/** Names and their values. A pair whose value is null or undefined is left out. @param {[string, Child][]} pairs */
export function facts(pairs) {
  const known = pairs.filter(([, value]) => value !== null && value !== undefined);
  return h('dl', { class: 'facts' }, known.map(([name, value]) => [h('dt', null, name), h('dd', null, value)]));
}

/** Things that happen in order. @param {([Tone, string, ...Child[]] | false | null)[]} all Each a tone, a title and details. */
export function steps(all) {
  return h('ol', { class: 'steps' }, all.map((step) => step && h('li', { class: step[0] }, h('h3', null, step[1]), step.slice(2))));
}

export const notFound = () => empty(t('noSuchPage'), link('/', t('goHome')));

/**
 * @typedef {object} Tab
 * @property {string} name Its part of the path. The first that the reader may see is also at `base`.
 * @property {string} title
 * @property {(rest: string[]) => Child} render Gets the parts of the path after its own.
 * @property {Role} [role]
 */

/** @param {string} base The view's path. @param {string[]} parts Those after it. @param {Tab[]} all */
export function tabs(base, [name, ...rest], all) {
  const allowed = all.filter(({ role }) => !role || may(role));
  const current = name ? allowed.find((tab) => tab.name === name) : allowed[0];
  const links = allowed.map((tab) => h('a', { href: `${base}/${tab.name}`, 'aria-current': tab === current ? 'page' : null }, tab.title));
  return [h('nav', { class: 'tabs', 'aria-label': t('tabs') }, links), current ? current.render(rest) : notFound()];
}
