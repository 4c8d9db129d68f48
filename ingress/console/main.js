// Draws the page that the address names.
import { applyPreferences, preferences, sidebar } from './frame.js';
import { forgetSession, saveSession } from './lib/session.js';
import {
  api, empty, failure, fill, go, h, link, loading, may, messageOf, notFound, query, session, setQuery, toast, translator,
} from './parts/index.js';
import { identify, signInPage } from './sign-in.js';
import texts from './texts.js';
import { VIEWS } from './views/index.js';

const t = translator(texts);
let latest = 0;

/** A browser sends the fragment to no server; it leaves the address before anything else happens. */
function takeKeyFromLink() {
  const given = new URLSearchParams(location.hash.slice(1));
  if (!given.has('key')) return;
  history.replaceState(null, '', location.pathname + location.search);
  forgetSession();
  Object.assign(session, { key: given.get('key'), slug: given.get('tenant') ?? '' });
}

/** The operator's addresses name the tenant, so that a link means the same to whoever opens it. */
async function settleSession() {
  const { tenant } = query();
  const switches = tenant && tenant !== session.slug && !session.user;
  if (session.tenant && !switches) return;
  const own = session.slug;
  if (switches) session.slug = tenant;
  await identify().catch((error) => {
    if (!switches || !own) throw error;
    session.slug = own; // a user has only one
    if (error.field === 'slug') toast(t('otherTenant', { wanted: tenant, own }), 'bad');
    return identify();
  });
  saveSession();
}

/** The first view in the menu; but the checklist while there is no tenant, or for an admin no processed webhook. */
async function firstView() {
  const { name } = VIEWS.find(({ role }) => may(role)) ?? VIEWS[0];
  if (!may('admin') || (may('operator') && session.slug)) return name;
  if (!session.slug) return 'start';
  const processed = await api.get('/events', { status: 'processed', limit: 1 }, { retry: false }).catch(() => null);
  return processed?.length === 0 ? 'start' : name;
}

/** @param {import('./views/index.js').View | undefined} view @param {string[]} parts */
async function contentOf(view, parts) {
  if (!view) return notFound;
  if (!may(view.role)) return () => empty(t('notAllowed'), link('/', t('goHome')));
  if (!session.slug && !view.withoutTenant) return () => empty(t('needsTenant'), link('/start', t('start')));
  const module = await view.module();
  return () => module.default(parts);
}

/** @param {() => boolean} isCurrent */
async function drawView(isCurrent) {
  await settleSession();
  const home = location.pathname === '/' && (await firstView());
  if (!isCurrent()) return;
  if (home) history.replaceState(null, '', `/${home}`);
  setQuery({ tenant: may('operator') ? session.slug : null });

  const [name, ...parts] = location.pathname.split('/').filter(Boolean);
  const view = VIEWS.find((candidate) => candidate.name === name);
  const main = h('main', { class: 'stack', tabindex: -1 }, loading());
  document.title = view ? `${t(view.name)} · Hookfleet` : 'Hookfleet';
  fill(document.body, sidebar(name), main, document.querySelector('body > .toasts'));
  main.focus({ preventScroll: true });
  const content = await contentOf(view, parts);
  if (isCurrent()) fill(main, content());
}

/** @param {string} [problem] */
function drawSignIn(problem) {
  const page = signInPage(query().tenant ?? '', problem);
  page.append(preferences());
  document.title = `${t('signIn')} · Hookfleet`;
  fill(document.body, page);
}

async function draw() {
  const turn = ++latest;
  takeKeyFromLink();
  applyPreferences();
  if (!session.key) return drawSignIn();
  if (!document.querySelector('main')) fill(document.body, h('main', null, loading()));
  try {
    await drawView(() => turn === latest);
  } catch (error) {
    if (turn !== latest) return;
    if (error instanceof Error && 'field' in error) {
      forgetSession();
      return drawSignIn(messageOf(error));
    }
    console.error(error);
    fill(document.querySelector('main') ?? document.body, failure(error, () => location.reload()));
  }
}

/** @param {MouseEvent} event */
function followLink(event) {
  const anchor = event.target instanceof Element ? event.target.closest('a') : null;
  const wantsOwnWindow = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey || anchor?.target;
  if (anchor?.origin !== location.origin || anchor.pathname.startsWith('/api/') || wantsOwnWindow || event.defaultPrevented) return;
  event.preventDefault();
  go(anchor.pathname + anchor.search);
}

addEventListener('click', followLink);
addEventListener('popstate', draw);
addEventListener('redraw', draw);
draw();
