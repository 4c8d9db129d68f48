import {
  api, button, control, div, empty, go, heading, load, query, setQuery, tabs, translator, withQuery,
} from '../../parts/index.js';
import { replayableList } from '../events/log.js';
import { banners } from './banners.js';
import { connect, connectionTab } from './connection.js';
import { health } from './health.js';
import { sources } from './sources.js';
import texts from './texts.js';

const t = translator(texts);

/** The workspace last looked at, so that it lasts from tab to tab. */
let chosen = '';

async function workspaces() {
  const all = await api.all('/integrations', { integration: 'pancake' });
  return all.filter(({ status }) => status !== 'DISCONNECTED').map(({ id, config }) => [id, t('workspaceNumber', { id: String(config.workspaceId) })]);
}

/** @param {string} connectionId */
const audit = (connectionId) => replayableList({
  fixed: { connectionId },
  filters: [{ name: 'isTest', label: t('kind'), choices: [['false', t('real')], ['true', t('tests')]] }],
  column: [t('source'), (event) => event.sourceId && div('clipped', event.sourceId), 'minor'],
});

/** @param {string[][]} choices */
function picker(choices) {
  const onchange = () => go(withQuery(location.pathname, { connection: read() }));
  const { element, read } = control({ name: 'connection', label: '', choices }, chosen, { 'aria-label': t('workspace'), onchange });
  return element;
}

async function addWorkspace() {
  const added = await connect();
  if (added) go(withQuery('/pancake', { connection: added.id }));
}

/** @param {string[]} parts */
export default (parts) => load(workspaces, (choices) => {
  if (choices.length === 0) {
    return [heading('Pancake'), div('sheet', empty(t('notConnected'), button(t('connect'), addWorkspace, { kind: 'primary' })))];
  }
  const id = [query().connection, chosen].find((wanted) => choices.some(([known]) => known === wanted)) ?? choices[0][0];
  chosen = id;
  if (choices.length > 1) setQuery({ connection: id });
  return [
    heading('Pancake', choices.length > 1 && picker(choices), button(t('addWorkspace'), addWorkspace)),
    banners(id),
    tabs('/pancake', parts, [
      { name: 'connection', title: t('connection'), render: () => connectionTab(id) },
      { name: 'sources', title: t('sourceRouting'), render: () => sources(id) },
      { name: 'audit', title: t('audit'), render: () => audit(id) },
      { name: 'health', title: t('health'), render: () => health(id) },
    ]),
  ];
});
