// Builds elements. A string is only ever a text node or an attribute's value, never markup.

/** @typedef {Node | string | number | boolean | null | undefined | Children} Child */
/** @typedef {{length: number, [index: number]: Child}} Children */
/** @typedef {Record<string, any>} Data An object of the API's, or any other loose record. */

const SAFE_ADDRESS = /^(\/(?![/\\])|[?#]|https?:\/\/)/i;

/** @param {Child} child @returns {(Node | string)[]} */
function nodesOf(child) {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (child === null || child === undefined || typeof child === 'boolean') return [];
  return [child instanceof Node ? child : String(child)];
}

/** @param {HTMLElement} element @param {string} name @param {any} value */
function setAttribute(element, name, value) {
  if (value === null || value === undefined) return;
  if (name.startsWith('on')) {
    element.addEventListener(name.slice(2), value);
  } else if (name === 'style') {
    for (const [property, setting] of Object.entries(value)) element.style.setProperty(property, setting);
  } else if (name.startsWith('aria-')) {
    element.setAttribute(name, value);
  } else if (name === 'href' || name === 'src') {
    if (SAFE_ADDRESS.test(value)) element.setAttribute(name, value);
  } else if (value !== false) {
    element.setAttribute(name, value === true ? '' : value);
  }
}

/**
 * `h('a', {href, class: 'quiet', onclick}, text)`. `style` takes an object. Children that are null,
 * undefined or booleans are left out, and lists are flattened.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Data | null} [attributes] @param {...Child} children
 */
export function h(tag, attributes, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes ?? {})) setAttribute(element, name, value);
  element.append(...nodesOf(children));
  return element;
}

/** @param {string} classes @param {...Child} children */
export const div = (classes, ...children) => h('div', { class: classes }, children);

/** @param {string} classes @param {...Child} children */
export const span = (classes, ...children) => h('span', { class: classes }, children);

/** @param {string} href @param {...Child} children */
export const link = (href, ...children) => h('a', { href }, children);

/** @param {Element} element @param {...Child} children */
export function fill(element, ...children) {
  element.replaceChildren(...nodesOf(children));
}

let lastId = 0;
export const uniqueId = () => `id-${++lastId}`;

/** A line drawing on a grid of 24. @param {string} outline An SVG path. */
export function icon(outline) {
  const namespace = 'http://www.w3.org/2000/svg';
  const svg = document.createElementNS(namespace, 'svg');
  svg.setAttribute('viewBox', '0 0 24 24');
  svg.setAttribute('class', 'icon');
  svg.setAttribute('aria-hidden', 'true');
  svg.appendChild(document.createElementNS(namespace, 'path')).setAttribute('d', outline);
  return svg;
}

/** Loads a view's own styles, by `new URL('./style.css', import.meta.url)`. @param {URL} url */
export function useStyles(url) {
  return new Promise((done) => {
    document.head.append(h('link', { rel: 'stylesheet', href: url.href, onload: done, onerror: done }));
  });
}
