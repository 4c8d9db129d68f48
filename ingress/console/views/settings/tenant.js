import {
  ago, api, badge, button, card, clipped, code, div, form, formDialog, go, load, session, table, translator, withQuery,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const modulesPath = () => `/workspaces/${session.slug}/modules`;

/** @param {Data} module */
function moduleButtons({ moduleKey, enabled, config }) {
  const change = (/** @type {Data} */ values) => api.patch(`${modulesPath()}/${moduleKey}`, values);
  const configure = () => formDialog(moduleKey, {
    fields: [{ name: 'config', label: t('config'), type: 'json', blank: null }],
    values: { config: config ?? undefined },
    submit: change,
  });
  const confirm = enabled ? t('turnOffQuestion', { name: moduleKey }) : undefined;
  return [button(t('configure'), configure), button(t(enabled ? 'turnOff' : 'turnOn'), () => change({ enabled: !enabled }), { confirm })];
}

export const modules = () => load(() => api.all(modulesPath()), (rows) => table([
  [t('module'), (module) => code(module.moduleKey)],
  [t('state'), (module) => (module.enabled ? badge(t('on'), 'good') : badge(t('off')))],
  [t('config'), (module) => module.config && code(clipped(JSON.stringify(module.config))), 'minor'],
  [t('changed'), (module) => ago(module.updatedAt), 'minor'],
  ['', moduleButtons, 'actions'],
], rows));

/** Has the session read the tenants again. @param {Data} changed @param {string} path */
function openAt(changed, path) {
  session.tenant = null;
  go(withQuery(path, { tenant: changed.slug }));
}

const tenantFields = () => [
  { name: 'name', label: t('name'), required: true },
  { name: 'timeZone', label: t('timeZone'), required: true },
  { name: 'phoneRegion', label: t('phoneRegion'), required: true, hint: t('phoneRegionHint') },
];

export function addTenant() {
  return formDialog(t('addTenant'), {
    fields: [{ name: 'slug', label: t('slug'), required: true, hint: t('slugHint') }, ...tenantFields()],
    values: { timeZone: 'Asia/Ho_Chi_Minh', phoneRegion: 'VN' },
    submit: async (values) => openAt(await api.post('/tenants', values), '/start'),
  });
}

export const tenant = () => load(() => api.get(`/tenants/${session.slug}`), (values) => div('narrow', card(values.slug, form({
  fields: [
    ...tenantFields(),
    { name: 'opensAt', label: t('opensAt'), type: 'time', required: true },
    { name: 'closesAt', label: t('closesAt'), type: 'time', required: true },
  ],
  values,
  done: t('saved'),
  submit: async (changes) => openAt(await api.patch(`/tenants/${session.slug}`, changes), location.pathname),
}), button(t('addTenant'), addTenant))));
