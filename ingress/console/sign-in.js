// Finds out whose key it is, and asks for one when there is none.
import { ApiError, api, card, div, form, h, redraw, session, translator } from './parts/index.js';
import { forgetSession, saveSession } from './lib/session.js';
import texts from './texts.js';

const t = translator(texts);

/** @param {'key' | 'slug'} field */
const refusal = (field) => Object.assign(new Error(t(field === 'key' ? 'badKey' : 'badTenant')), { field });

async function identifyOperator() {
  try {
    await api.get('/queues', {}, { retry: false });
  } catch (error) {
    if (error instanceof ApiError && error.status === 403) return false;
    if (error instanceof ApiError && error.status === 401) throw refusal('key');
    if (!(await api.get('/tenants', { limit: 1 }).catch(() => null))) throw error;
  }
  // The queues can be seen and steered while Postgres is away, so the tenants are not insisted on.
  const tenants = await api.get('/tenants', { limit: 1000 }, { retry: false }).catch(() => null);
  Object.assign(session, { role: 'operator', user: null, tenants: tenants ?? [], tenant: null });
  if (!tenants) return true;
  const named = () => api.get(`/tenants/${session.slug}`).catch((error) => {
    throw error.status === 404 ? refusal('slug') : error;
  });
  session.tenant = session.slug ? (session.tenants.find(({ slug }) => slug === session.slug) ?? await named()) : (tenants.at(-1) ?? null);
  session.slug = session.tenant?.slug ?? '';
  return true;
}

/** Fills the session from its key. An error that has a `field` means that the key or tenant is wrong. */
export async function identify() {
  if (!/^[ -~]+$/.test(session.key)) throw refusal('key');
  if (!/^[\w-]*$/.test(session.slug)) throw refusal('slug');
  if (await identifyOperator()) return;
  const me = await api.get('/me').catch((error) => {
    throw [401, 404].includes(error.status) ? refusal('slug') : error;
  });
  Object.assign(session, { role: me.role, user: me.user, tenant: me.tenant, tenants: [] });
}

/** @param {string} slug What the address suggests. @param {string} [problem] */
export function signInPage(slug, problem) {
  const fields = [
    { name: 'key', label: t('key'), type: 'password', required: true, hint: t('keyHint'), attributes: { autocomplete: 'current-password' } },
    { name: 'slug', label: t('tenant'), blank: '', hint: t('tenantHint'), attributes: { autocapitalize: 'none' } },
    { name: 'lasting', label: t('staySignedIn'), type: 'checkbox' },
  ];
  /** @param {import('./lib/dom.js').Data} given */
  async function submit(given) {
    Object.assign(session, { key: given.key ?? '', slug: given.slug.toLowerCase() });
    await identify().catch((error) => {
      forgetSession();
      throw error;
    });
    saveSession(given.lasting);
    redraw();
  }
  return h('main', { class: 'sign-in stack' },
    h('h1', { class: 'brand' }, h('img', { src: '/console/icon.svg', alt: '' }), 'Hookfleet'),
    problem && div('banner bad', problem),
    card(t('signIn'), form({ fields, submit, values: { slug }, label: t('signIn') })));
}
