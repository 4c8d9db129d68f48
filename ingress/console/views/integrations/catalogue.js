import { api, badge, button, div, h, link, load, may, span, translator } from '../../parts/index.js';
import { connect, isAgent } from './kinds.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const mayConnect = () => may('admin') && !isAgent();

/** @param {Data} definition @param {Data[]} connections The tenant's live ones to it. */
function offer(definition, connections) {
  const { name, slug, category, isActive, nangoProviderKey } = definition;
  const isFull = nangoProviderKey && connections.length > 0;
  const address = `/integrations/connections${connections.length === 1 ? `/${connections[0].id}` : ''}`;
  return h('section', { class: 'card stack offer', 'aria-label': name },
    div('row', h('span', { class: 'initial', 'aria-hidden': true }, [...name][0]), h('h2', { class: 'grow' }, name), badge(t(category))),
    h('p', { class: 'muted' }, t(nangoProviderKey ? 'throughNango' : slug)),
    div('row',
      span('grow', connections.length > 0 && link(address, t('connectionCount', { count: connections.length }))),
      !isActive && badge(t('unavailable')),
      isActive && !isFull && mayConnect() && button(t('connect'), () => connect(definition), { name: t('connectTo', { name }) })));
}

export const catalogue = () => load(
  () => Promise.all([api.all('/integration-definitions'), mayConnect() ? api.all('/integrations') : []]),
  ([definitions, connections]) => div('offers', definitions
    .sort((a, b) => Number(Boolean(a.nangoProviderKey)) - Number(Boolean(b.nangoProviderKey)) || a.name.localeCompare(b.name))
    .map((each) => offer(each, connections.filter(({ integration, status }) => integration === each.slug && status !== 'DISCONNECTED')))),
);
