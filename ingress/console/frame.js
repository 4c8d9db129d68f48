// What surrounds every view: the menu, the tenant picker and the reader's preferences.
import { LANGUAGES, language } from './lib/language.js';
import { forgetSession } from './lib/session.js';
import { control, div, go, h, icon, may, redraw, session, span, translator, withQuery } from './parts/index.js';
import texts from './texts.js';
import { VIEWS } from './views/index.js';

const t = translator(texts);
const prefersDark = matchMedia('(prefers-color-scheme: dark)');

export function applyPreferences() {
  const theme = localStorage.getItem('theme') || (prefersDark.matches ? 'dark' : 'light');
  document.documentElement.dataset.theme = theme;
  document.documentElement.lang = language();
}
prefersDark.addEventListener('change', applyPreferences);

/** @param {string} label @param {string[][]} choices @param {string | null} value @param {(value: string) => void} chosen */
function picker(label, choices, value, chosen) {
  const { element, read } = control({ name: label, label, choices }, value, { 'aria-label': label, onchange: () => chosen(read()) });
  return element;
}

export function preferences() {
  /** @param {string} name @returns {(value: string) => void} */
  const keep = (name) => (value) => {
    localStorage.setItem(name, value);
    redraw();
  };
  const themes = [['', t('system')], ['light', t('light')], ['dark', t('dark')]];
  return div('preferences',
    picker(t('language'), LANGUAGES.map(({ code, name }) => [code, name]), language(), keep('language')),
    picker(t('theme'), themes, localStorage.getItem('theme'), keep('theme')));
}

function tenantPicker() {
  if (session.tenants.length === 0) return session.tenant && div('tenant', session.tenant.name);
  const choices = session.tenants.map(({ slug, name }) => [slug, name]).sort((a, b) => a[1].localeCompare(b[1]));
  const tab = location.pathname.match(/^(\/[a-z-]+(?=\/|$)){1,2}/)?.[0] ?? '/'; // without the id of one tenant's object
  return picker(t('tenant'), choices, session.slug, (tenant) => go(withQuery(tab, { tenant })));
}

function signOut() {
  forgetSession();
  go('/');
}

/** @param {string} current The view's name. */
export function sidebar(current) {
  const links = VIEWS.filter(({ role }) => may(role)).map((view) =>
    h('a', { href: `/${view.name}`, 'aria-current': view.name === current ? 'page' : null }, icon(view.icon), t(view.name)));
  const onclick = () => toggle.setAttribute('aria-expanded', String(element.classList.toggle('open')));
  const toggle = h('button', { class: 'quiet toggle', 'aria-label': t('menu'), 'aria-expanded': false, onclick }, icon('M4 7h16M4 12h16M4 17h16'));
  const element = h('header', { class: 'sidebar' },
    div('row', h('a', { class: 'brand grow', href: '/' }, h('img', { src: '/console/icon.svg', alt: '' }), 'Hookfleet'), toggle),
    div('drawer',
      tenantPicker(),
      h('nav', { 'aria-label': t('views') }, links),
      preferences(),
      div('row who', span('clipped grow', session.user?.name ?? t('operator')), h('button', { class: 'quiet', onclick: signOut }, t('signOut')))));
  return element;
}
