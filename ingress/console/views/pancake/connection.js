import {
  api, badge, banner, button, call, card, copyable, div, facts, fill, form, formDialog, h, load, messageOf, translator,
} from '../../parts/index.js';
import { stateBadge } from '../integrations/connections.js';
import { killSwitchPath } from './banners.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** @param {string} hint */
const keyField = (hint) => ({ name: 'secrets.apiKey', label: t('apiKey'), type: 'password', hint, attributes: { autocomplete: 'new-password' } });

export const connect = () => formDialog(t('connect'), {
  fields: [{ name: 'config.workspaceId', label: t('workspaceId'), required: true }, keyField(t('apiKeyHint'))],
  label: t('connect'),
  submit: (values) => api.post('/integrations', { integration: 'pancake', webhookEnabled: true, ...values }),
});

/** The token at its end is a secret, so it is copied but not shown. @param {Data} connection */
export const webhookAddress = ({ webhookUrl }) =>
  (webhookUrl ? copyable(webhookUrl, webhookUrl.replace(/[^/]+(?=.{4}$)/, '••••••••')) : div('error', t('tokenUnreadable')));

/** @param {Data} connection */
function settingsForm({ id, config, secrets }) {
  return form({
    values: { config },
    fields: [
      keyField(secrets.apiKey ? t('apiKeyKept') : t('apiKeyHint')),
      { name: 'config.vipTagNames', label: t('vipTags'), type: 'lines', hint: t('vipTagsHint') },
      { name: 'config.ipAllowlist', label: t('allowlist'), type: 'lines', hint: t('allowlistHint') },
      { name: 'config.outageSilenceMinutes', label: t('silence'), type: 'number', blank: null, hint: t('silenceHint'), attributes: { placeholder: 5 } },
    ],
    done: t('saved'),
    submit: (values) => api.patch(`/integrations/${id}`, values),
  });
}

/** @param {string} id */
async function testResult(id) {
  try {
    const { status, data } = await call('POST', `/integrations/${id}/test`);
    if (status === 202) return banner('warn', t('noAnswerYet'));
    return data.connected ? banner('good', t('testPassed', { count: data.sourcesCount })) : banner('bad', data.message);
  } catch (error) {
    return banner('bad', messageOf(error));
  }
}

/** @param {string} id */
function statusCard(id) {
  const path = `/integrations/${id}`;
  const outcome = h('div', { role: 'status' });
  const details = load(() => api.get(path), (connection) => [
    facts([
      [t('workspaceId'), connection.config.workspaceId],
      [t('state'), stateBadge(connection.status)],
      [t('apiKey'), connection.secrets.apiKey ? '••••••••' : t('none')],
      [t('webhookUrl'), [webhookAddress(connection), div('hint', t('webhookUrlHint'))]],
    ]),
    div('row',
      button(t('test'), async () => fill(outcome, await testResult(id))),
      connection.status !== 'PAUSED' && button(t('pause'), () => api.patch(path, { status: 'PAUSED' }), { confirm: t('stopQuestion') }),
      button(t('newUrl'), () => api.post(`${path}/rotate-token`), { kind: 'danger', confirm: t('newUrlQuestion') })),
  ]);
  return card(t('connection'), [details, outcome]);
}

const killSwitchCard = () => load(() => api.get(killSwitchPath()), ({ enabled }) => card(
  t('killSwitch'),
  h('p', { class: 'muted' }, t('killSwitchMeans')),
  enabled
    ? button(t('stopAll'), () => api.patch(killSwitchPath(), { enabled: false }), { kind: 'danger', confirm: t('stopQuestion') })
    : badge(t('stopped'), 'warn'),
));

/** The form is drawn again only if its own fields change, so that nothing typed in it is lost. @param {string} id */
export function connectionTab(id) {
  async function settings() {
    const { config, secrets } = await api.get(`/integrations/${id}`);
    return { id, config, secrets };
  }
  return div('columns', div('stack', statusCard(id), killSwitchCard()), card(t('settings'), load(settings, settingsForm)));
}
