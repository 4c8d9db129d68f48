// The address bar, which holds the view and its filters.

/** @import {Data} from './dom.js' */

export const query = () => Object.fromEntries(new URLSearchParams(location.search));

/** `path?…`, without the values that are empty. @param {string} path @param {Data} [values] */
export function withQuery(path, values = {}) {
  const given = Object.entries(values).filter(([, value]) => (value ?? '') !== '');
  return given.length ? `${path}?${new URLSearchParams(given)}` : path;
}

/** Changes the query, and draws nothing. @param {Data} changes */
export function setQuery(changes) {
  history.replaceState(null, '', withQuery(location.pathname, { ...query(), ...changes }));
}

/** Draws the whole page again, as the address has it. */
export const redraw = () => void dispatchEvent(new Event('redraw'));

/** @param {string} address */
export function go(address) {
  history.pushState(null, '', address);
  scrollTo(0, 0);
  redraw();
}
