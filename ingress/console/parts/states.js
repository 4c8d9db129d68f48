// What stands in for data that is on its way, missing or out of reach.
import { div, fill, h, span } from '../lib/dom.js';
import { translator } from '../lib/language.js';
import texts from '../texts.js';

/** @import {Child} from '../lib/dom.js' */

const t = translator(texts);
const CONTROLS = 'a, button, input, select, textarea, [tabindex]';

/** @param {unknown} error */
export const messageOf = (error) => (error instanceof Error ? error.message : String(error));

export const loading = () => h('div', { class: 'state loading', role: 'status' }, span('spinner'), t('loading'));

/** @param {...Child} explanation */
export const empty = (...explanation) => div('state', explanation);

/** @param {unknown} error @param {() => unknown} retry */
export function failure(error, retry) {
  const again = h('button', { type: 'button', onclick: retry }, t('tryAgain'));
  return h('div', { class: 'banner bad', role: 'alert' }, div('grow', messageOf(error)), again);
}

/** Like fill(), but the keyboard keeps its place. @param {HTMLElement} element @param {Child} content */
function refill(element, content) {
  const controls = () => /** @type {HTMLElement[]} */ ([...element.querySelectorAll(CONTROLS)]);
  const focused = /** @type {HTMLElement} */ (document.activeElement);
  const place = controls().indexOf(focused);
  fill(element, content);
  const successor = controls()[place];
  if (successor?.textContent === focused?.textContent) successor?.focus({ preventScroll: true });
}

/** @type {WeakMap<Element, () => Promise<void>>} */
const reloaders = new WeakMap();

/** Has every load() on the page fetch again, or only this one. @param {Element} [only] */
export async function refresh(only) {
  const elements = only ? [only] : [...document.querySelectorAll('.load')];
  await Promise.all(elements.map((element) => reloaders.get(element)?.()));
}

/**
 * An element that shows what `fetch` brings, and is drawn again whenever that changes: after any
 * button or form has done its work, and every `everyMs` while it can be seen. If a later fetch
 * fails, the last data stays, under the error.
 * @template T
 * @param {() => Promise<T>} fetch @param {(data: T) => Child} render
 * @param {{everyMs?: number, holdsStill?: () => boolean}} [options]
 */
export function load(fetch, render, { everyMs, holdsStill } = {}) {
  const problem = div('problem');
  const content = div('stack', loading());
  const element = div('load stack', problem, content);
  let shown = '';
  let latest = 0;

  async function reload() {
    const turn = ++latest;
    try {
      const data = await fetch();
      if (turn !== latest) return;
      fill(problem);
      const snapshot = JSON.stringify([data]);
      if (snapshot !== shown) refill(content, render(data));
      shown = snapshot;
    } catch (error) {
      if (turn !== latest) return;
      if (problem.firstChild?.firstChild?.textContent !== messageOf(error)) fill(problem, failure(error, reload));
      if (!shown) fill(content);
    }
  }

  async function poll() {
    if (!element.isConnected) return;
    const selection = getSelection();
    const isInUse = element.querySelector(':active, [aria-busy]') || (selection?.type === 'Range' && element.contains(selection.anchorNode));
    if (!document.hidden && !isInUse && !holdsStill?.()) await reload();
    setTimeout(poll, everyMs);
  }

  reloaders.set(element, reload);
  reload().then(() => everyMs && setTimeout(poll, everyMs));
  return element;
}
