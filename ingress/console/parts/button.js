import { h } from '../lib/dom.js';
import { confirmed, toast } from './dialog.js';
import { messageOf, refresh } from './states.js';

/**
 * Shows a spinner on the control while `work` runs, and lets it start nothing else meanwhile.
 * @param {HTMLElement} control @param {() => Promise<unknown>} work
 */
export async function whileBusy(control, work) {
  if (control.hasAttribute('aria-busy')) return;
  control.setAttribute('aria-busy', 'true');
  try {
    await work();
  } finally {
    control.removeAttribute('aria-busy');
  }
}

/**
 * @typedef {object} ButtonOptions
 * @property {'primary' | 'danger' | 'quiet'} [kind]
 * @property {string} [confirm] A question to ask first.
 * @property {string | ((result: any) => string)} [done] The toast after a success.
 * @property {string} [name] What a screen reader says, where the label alone is not enough.
 * @property {boolean} [disabled]
 */

/**
 * A button that runs `action`, reports its failure, and refreshes the page's data.
 * @param {string} label @param {() => unknown} action @param {ButtonOptions} [options]
 */
export function button(label, action, { kind, confirm, done, name, disabled } = {}) {
  async function run() {
    try {
      const result = await action();
      if (done) toast(typeof done === 'string' ? done : done(result));
    } catch (error) {
      toast(messageOf(error), 'bad');
    }
    refresh();
  }
  async function onclick() {
    if (!confirm || (await confirmed(label, confirm, kind === 'danger'))) await whileBusy(element, run);
  }
  const element = h('button', { type: 'button', class: kind, 'aria-label': name, disabled, onclick }, label);
  return element;
}
