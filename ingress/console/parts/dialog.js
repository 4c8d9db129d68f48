// Dialogs and toasts.
import { div, h, icon, uniqueId } from '../lib/dom.js';
import { translator } from '../lib/language.js';
import texts from '../texts.js';

/** @import {Child} from '../lib/dom.js' */

const t = translator(texts);

/** @param {string} message @param {'good' | 'bad'} [tone] */
export function toast(message, tone = 'good') {
  const element = h('div', { class: `toast ${tone}`, role: tone === 'bad' ? 'alert' : 'status' }, message);
  const dialogs = [...document.querySelectorAll('dialog[open]')];
  const host = (tone === 'bad' && dialogs.pop()) || document.body; // a dialog hides all else from a screen reader
  (host.querySelector(':scope > .toasts') ?? host.appendChild(div('toasts'))).append(element);
  setTimeout(() => element.remove(), tone === 'bad' ? 10_000 : 5000);
}

/**
 * Opens a dialog, and resolves to what `close` is given; to undefined if it is dismissed.
 * @param {string} title @param {(close: (result?: any) => void) => Child} render
 * @param {{wide?: boolean}} [options] @returns {Promise<any>}
 */
export function dialog(title, render, { wide } = {}) {
  return new Promise((resolve) => {
    const id = uniqueId();
    const element = h('dialog', { class: wide && 'wide', 'aria-labelledby': id, onclose: () => close() });
    /** @param {unknown} [result] */
    function close(result) {
      element.close();
      element.remove();
      resolve(result);
    }
    const dismiss = { type: 'button', class: 'quiet dismiss', 'aria-label': t('close'), onclick: () => close() };
    element.append(h('h2', { id }, title), div('stack', render(close)), h('button', dismiss, icon('M6 6l12 12M18 6L6 18')));
    document.body.append(element);
    element.showModal();
  });
}

/** @param {string} action @param {string} question @param {boolean} [dangerous] @returns {Promise<boolean>} */
export function confirmed(action, question, dangerous) {
  return dialog(action, (close) => [
    h('p', null, question),
    div('row end',
      h('button', { type: 'button', onclick: () => close(false) }, t('cancel')),
      h('button', { type: 'button', class: dangerous ? 'danger' : 'primary', onclick: () => close(true) }, action)),
  ]);
}
