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
    name: 'fleet',
    role: 'admin',
    withoutTenant: true,
    icon: 'M3 12h4l3-7 4 14 3-7h4',
    module: () => import('./fleet/view.js'),
  },
  {
    name: 'events',
    role: 'admin',
    icon: 'M13 3L5 14h6l-1 7 9-11h-6z',
    module: () => import('./events/view.js'),
  },
  {
    name: 'pancake',
    role: 'admin',
    icon: 'M12 4l9 4-9 4-9-4zM3 12l9 4 9-4M3 16l9 4 9-4',
    module: () => import('./pancake/view.js'),
  },
  {
    name: 'tickets',
    role: 'member',
    icon: 'M3 6h18v4a2 2 0 0 0 0 4v4H3v-4a2 2 0 0 0 0-4zM14 6v12',
    module: () => import('./tickets/view.js'),
  },
  {
    name: 'integrations',
    role: 'manager',
    icon: 'M9 3v5m6-5v5M6 8h12v3a6 6 0 0 1-12 0zm6 9v4',
    module: () => import('./integrations/view.js'),
  },
  {
    name: 'load',
    role: 'manager',
    icon: 'M4 5h16v15H4zm0 5h16M4 15h16M9.3 10v10m5.4-10v10M8 3v4m8-4v4',
    module: () => import('./load/view.js'),
  },
  {
    name: 'tasks',
    role: 'member',
    icon: 'M4 4h16v16H4zm4.5 8l2.5 2.5 4.5-5',
    module: () => import('./tasks/view.js'),
  },
  {
    name: 'settings',
    role: 'member',
    icon: 'M4 7h9m4 0h3M4 17h3m4 0h9M15 5a2 2 0 1 0 .01 0M9 15a2 2 0 1 0 .01 0',
    module: () => import('./settings/view.js'),
  },
  {
    name: 'start',
    role: 'admin',
    withoutTenant: true,
    icon: 'M5 21V4h13l-3 4.5 3 4.5H5',
    module: () => import('./start/view.js'),
  },
];
