// How single values are shown.
import { div, h, span } from '../lib/dom.js';
import { dateTime, relativeTime, translator } from '../lib/language.js';
import texts from '../texts.js';
import { button } from './button.js';
import { dialog } from './dialog.js';

/** @import {Child} from '../lib/dom.js' */
/** @import {Tone} from './layout.js' */

const t = translator(texts);

/** @param {Child} text @param {Tone} [tone] */
export const badge = (text, tone = 'plain') => span(`badge ${tone}`, text);

/** @param {Child} text */
export const code = (text) => h('code', null, text);

/** The end of a UUID, since those of one moment begin alike. @param {string} id */
export const shortId = (id) => h('code', { title: id }, id.slice(-8));

/** One line, cut to fit. @param {string | null} text */
export const clipped = (text) => (text ? h('span', { class: 'clipped', title: text }, text) : null);

/** "5 minutes ago", with the exact time on hover. @param {string | null | undefined} time */
export function ago(time) {
  return time ? h('time', { class: 'ago', datetime: time, title: dateTime(time) }, relativeTime(time)) : null;
}

setInterval(() => {
  for (const element of document.querySelectorAll('time.ago')) {
    element.textContent = relativeTime(element.getAttribute('datetime') ?? '');
  }
}, 5000);

/** @param {string | null | undefined} time */
export const moment = (time) => (time ? h('time', { datetime: time }, dateTime(time)) : null);

/** A text as it is, or anything else as JSON. @param {unknown} value */
export const block = (value) => h('pre', { tabindex: 0 }, typeof value === 'string' ? value : JSON.stringify(value, null, 2));

/** A text with a button that copies it. @param {string} text @param {string} [shown] */
export function copyable(text, shown = text) {
  const element = code(shown);
  async function copy() {
    if (navigator.clipboard) return navigator.clipboard.writeText(text);
    element.textContent = text; // over plain HTTP, only a selection can be copied
    getSelection()?.selectAllChildren(element);
    if (!document.execCommand('copy')) throw new Error(t('copyByHand'));
  }
  return div('copyable', element, button(t('copy'), copy, { done: t('copied') }));
}

/** Shows a secret that the API will not give again. @param {string} title @param {string} secret */
export const showOnce = (title, secret) => dialog(title, () => [h('p', null, t('shownOnce')), copyable(secret)]);
