import { api, badge, button, clipped, div, formDialog, link, list, showOnce, translator, withQuery } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** @param {Data} [endpoint] */
async function editEndpoint(endpoint) {
  const topics = new Set([...(endpoint?.topics ?? []), ...(await api.all('/topics')).map(({ name }) => name)]);
  const saved = await formDialog(t(endpoint ? 'endpoint' : 'addEndpoint'), {
    values: endpoint ?? { isActive: true },
    fields: [
      { name: 'url', label: 'URL', type: 'url', required: true },
      { name: 'description', label: t('description'), blank: null },
      { name: 'topics', label: t('topics'), type: 'checkboxes', choices: [...topics].sort().map((name) => [name, name]) },
      { name: 'isActive', label: t('active'), type: 'checkbox' },
    ],
    submit: (values) => (endpoint ? api.patch(`/endpoints/${endpoint.id}`, values) : api.post('/endpoints', values)),
  });
  if (saved?.secret) showOnce(t('secret'), saved.secret);
}

/** @param {Data} endpoint */
function buttons(endpoint) {
  const path = `/endpoints/${endpoint.id}`;
  const rotate = async () => void showOnce(t('secret'), (await api.post(`${path}/rotate-secret`)).secret);
  return [
    button(t('edit'), () => editEndpoint(endpoint)),
    button(t('resendMissed'), () => api.post(`${path}/resend`), { confirm: t('resendQuestion'), done: t('resending') }),
    button(t('newSecret'), rotate, { confirm: t('newSecretQuestion') }),
    button(t('remove'), () => api.delete(path), { kind: 'danger', confirm: t('removeQuestion', { url: endpoint.url }) }),
  ];
}

export const endpoints = () => list({
  path: '/endpoints',
  actions: button(t('addEndpoint'), () => editEndpoint(), { kind: 'primary' }),
  whenEmpty: t('noEndpoints'),
  columns: [
    [t('endpoint'), (row) => [link(withQuery('/events/deliveries', { endpointId: row.id }), clipped(row.url)), div('hint', clipped(row.description))]],
    [t('topics'), (row) => clipped(row.topics.join(', ')), 'minor'],
    [t('state'), (row) => (row.isActive ? badge(t('active'), 'good') : [badge(t('disabled'), 'warn'), div('hint', clipped(row.disabledReason))])],
    ['', buttons, 'actions'],
  ],
});
