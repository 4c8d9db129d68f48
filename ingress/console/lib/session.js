// Who is signed in, and to which tenant.

/** @import {Data} from './dom.js' */
/** @typedef {'member' | 'manager' | 'admin' | 'operator'} Role */

const ROLES = ['member', 'manager', 'admin', 'operator'];

const remembered = () => JSON.parse(sessionStorage.getItem('session') ?? localStorage.getItem('session') ?? '{}');

export const session = {
  /** @type {string} */
  key: remembered().key ?? '',
  /** The tenant's. It is empty while an operator has none. @type {string} */
  slug: remembered().slug ?? '',
  /** @type {Role} */
  role: 'member',
  /** As /api/me has it; null for the operator. @type {Data | null} */
  user: null,
  /** @type {Data | null} */
  tenant: null,
  /** Those that the operator may pick. @type {Data[]} */
  tenants: [],
};

/** @param {Role} role */
export const may = (role) => ROLES.indexOf(session.role) >= ROLES.indexOf(role);

/** The key lasts as long as the tab, unless its owner asks for more. @param {boolean} [lasting] */
export function saveSession(lasting = localStorage.getItem('session') !== null) {
  const saved = JSON.stringify({ key: session.key, slug: session.slug });
  sessionStorage.setItem('session', saved);
  if (lasting) localStorage.setItem('session', saved);
  else localStorage.removeItem('session');
}

export function forgetSession() {
  sessionStorage.removeItem('session');
  localStorage.removeItem('session');
  Object.assign(session, { key: '', slug: '', role: 'member', user: null, tenant: null, tenants: [] });
}
