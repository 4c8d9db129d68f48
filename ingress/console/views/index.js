// The table of views, in the menu's order. Each is fetched when it is first opened.

/**
 * @typedef {object} View
 * @property {keyof typeof import('../texts.js').default} name Its path, and its title in ../texts.js.
 * @property {import('../lib/session.js').Role} role The least that may open it.
 * @property {string} icon
 * @property {boolean} [withoutTenant] The operator may open it before there is one.
 * @property {() => Promise<{default: (parts: string[]) => import('../lib/dom.js').Child}>} module
 *   Its function gets the parts of the path after the view's name, still percent-encoded.
 */

/** @type {View[]} */
export const VIEWS = [
  {
    name: 'settings',
    role: 'member',
    icon: 'M4 7h9m4 0h3M4 17h3m4 0h9M15 5a2 2 0 1 0 .01 0M9 15a2 2 0 1 0 .01 0',
    module: () => import('./settings/view.js'),
  },
];
