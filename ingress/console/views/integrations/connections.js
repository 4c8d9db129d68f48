import {
  ago, api, badge, banner, button, call, card, clipped, code, copyable, div, facts, h, link, list, load, section, table, translator,
} from '../../parts/index.js';
import { configure, dateFields, modelLines } from './kinds.js';
import texts from './texts.js';

/** @import {Data, Tone} from '../../parts/index.js' */

const t = translator(texts);
const REJECTIONS_SHOWN = 50;
const PAUSABLE = ['CONNECTED', 'SYNCING', 'SYNC_FAILED', 'ERROR'];

/** @type {Record<string, Tone>} */
const TONES = {
  CONNECTED: 'good', SYNCING: 'info', AUTHORIZING: 'info', REFRESHING_TOKEN: 'info', PENDING_AUTHORIZATION: 'warn', PAUSED: 'warn',
  SYNC_FAILED: 'bad', ERROR: 'bad', success: 'good', partial: 'warn', error: 'bad',
};

/** @param {any} status */
export const stateBadge = (status) => badge(t(status), TONES[status]);

/** @param {boolean} isOn */
const onOrOff = (isOn) => badge(t(isOn ? 'on' : 'off'), isOn ? 'good' : 'plain');

/** @param {Data} connection */
const siteOf = ({ config, baseUrl }) => config.name ?? config.workspaceId ?? baseUrl;

/** @param {Data} connection */
const lastSyncOf = ({ lastSyncRunAt, lastSyncStatus }) => lastSyncRunAt && [stateBadge(lastSyncStatus), ' ', ago(lastSyncRunAt)];

/** @param {Data} connection */
const canSync = ({ integration }) => integration !== 'webhook';

export const connectionList = () => load(() => api.all('/integration-definitions'), (definitions) => list({
  path: '/integrations',
  actions: h('a', { class: 'button primary', href: '/integrations/catalogue' }, t('addConnection')),
  whenEmpty: t('noConnections'),
  everyMs: 5000,
  columns: [
    [t('integration'), ({ id, integration }) => link(`/integrations/connections/${id}`, definitions.find(({ slug }) => slug === integration)?.name ?? integration)],
    [t('site'), (connection) => clipped(siteOf(connection)), 'minor'],
    [t('state'), ({ status }) => stateBadge(status)],
    [t('webhooks'), ({ webhookEnabled }) => onOrOff(webhookEnabled), 'minor'],
    [t('polling'), (connection) => (canSync(connection) ? onOrOff(connection.pollingEnabled) : null), 'minor'],
    [t('lastSync'), lastSyncOf],
  ],
}));

/** This and sync() resolve to what to tell the reader, or throw it. @param {string} id */
async function test(id) {
  const { status, data } = await call('POST', `/integrations/${id}/test`, {});
  if (status === 202) return t('stillRunning');
  if (!data.connected) throw new Error(t('testFailed', { reason: data.message }));
  if (data.dateFields) dateFields.set(id, data.dateFields);
  return t('testPassed');
}

/** @param {string} id */
async function sync(id) {
  const { status, data } = await call('POST', `/integrations/${id}/sync-now`, {});
  if (status === 202 || data.continues) return t('stillRunning');
  if (data.status === 'error') throw new Error(t('syncFailed', { reason: data.error }));
  if (data.status === 'partial') throw new Error(t('syncedPartly'));
  return t('synced', { count: data.issuesProcessed ?? 0 });
}

/** @param {Data} connection @param {Data} definition */
function actionsOf(connection, definition) {
  const { id, status } = connection;
  const move = (/** @type {string} */ next) => api.patch(`/integrations/${id}`, { status: next });
  const question = t(connection.integration === 'jira' ? 'disconnectJiraQuestion' : 'disconnectQuestion');
  return [
    canSync(connection) && button(t('test'), () => test(id), { done: String }),
    canSync(connection) && PAUSABLE.includes(status) && button(t('syncNow'), () => sync(id), { done: String }),
    button(t('settings'), () => configure(definition, connection)),
    PAUSABLE.includes(status) && button(t('pause'), () => move('PAUSED')),
    status === 'PAUSED' && button(t('resume'), () => move('CONNECTED'), { kind: 'primary' }),
    button(t('disconnect'), () => api.delete(`/integrations/${id}`), { kind: 'danger', confirm: question }),
  ];
}

/** @param {Data} connection @param {Data} definition */
function noticesOf({ id, status, statusReason, connectLink }, { name, nangoProviderKey }) {
  const authorize = nangoProviderKey && ['PENDING_AUTHORIZATION', 'AUTHORIZING', 'ERROR'].includes(status) && (connectLink
    ? h('a', { class: 'button primary', href: connectLink, target: '_blank', rel: 'noopener' }, t('authorize'))
    : button(t('newLink'), () => api.post(`/integrations/${id}/authorize`, {})));
  if (TONES[status] === 'bad') return banner('bad', statusReason ?? t(status), authorize);
  if (status === 'PAUSED') return banner('warn', t('pausedHint'));
  return authorize && banner('info', t('authorizeHint', { name }), authorize);
}

/** @param {Data} connection */
function intakeOf(connection) {
  const { id, webhookEnabled, pollingEnabled, webhookUrl } = connection;
  /** @param {boolean} isOn @param {string} what @param {(enabled: boolean) => unknown} change */
  function toggle(isOn, what, change) {
    const label = t(isOn ? 'turnOff' : 'turnOn');
    return div('row', onOrOff(isOn), button(label, () => change(!isOn), { name: `${label}: ${what}` }));
  }
  return card(t('intake'), [facts([
    [t('webhooks'), toggle(webhookEnabled, t('webhooks'), (enabled) => api.patch(`/integrations/${id}`, { webhookEnabled: enabled }))],
    [t('polling'), canSync(connection) ? toggle(pollingEnabled, t('polling'), (enabled) => api.patch(`/integrations/${id}/polling`, { enabled })) : null],
  ]), webhookUrl && div('field', div('muted', t('webhookUrl')), copyable(webhookUrl))]);
}

/** @param {Data} connection @param {Data} definition */
function detailsOf(connection, { nangoProviderKey }) {
  const models = modelLines(connection).map((line) => div('', code(line)));
  return card(t('details'), facts([
    [t('site'), siteOf(connection)],
    [t('jiraProjects'), connection.config.projects?.join(', ') || null],
    [t('scheme'), connection.config.scheme],
    [t('job'), connection.config.job && code(connection.config.job.type)],
    [t('models'), nangoProviderKey && (models.length ? [models, link(`/integrations/entities?connectionId=${connection.id}`, t('seeEntities'))] : t('noModels'))],
    [t('lastSync'), canSync(connection) ? (lastSyncOf(connection) ?? t('never')) : null],
    [t('created'), ago(connection.createdAt)],
  ]), connection.integration === 'pancake' && link(`/pancake?connection=${connection.id}`, t('moreInPancake')));
}

/** @param {Data[]} rejected */
const rejections = (rejected) => section(t('rejected', { count: REJECTIONS_SHOWN }), table([
  [t('model'), ({ model }) => model],
  [t('sourceId'), ({ sourceExternalId }) => clipped(sourceExternalId)],
  [t('reason'), ({ reason }) => reason, 'wrap'],
  [t('when'), ({ rejectedAt }) => ago(rejectedAt), 'minor'],
], rejected));

/** @param {string} id */
export function connectionPage(id) {
  async function fetchAll() {
    const connection = await api.get(`/integrations/${id}`);
    const definition = await api.get(`/integration-definitions/${connection.integration}`);
    const rejected = definition.nangoProviderKey ? await api.get(`/integrations/${id}/rejected-records`, { limit: REJECTIONS_SHOWN }) : [];
    return { connection, definition, rejected };
  }
  return load(fetchAll, ({ connection, definition, rejected }) => {
    const isLive = connection.status !== 'DISCONNECTED';
    return [
      div('heading', div('row', h('h2', { class: 'subject' }, definition.name), stateBadge(connection.status)), div('row', isLive && actionsOf(connection, definition))),
      noticesOf(connection, definition),
      div('columns', detailsOf(connection, definition), isLive && intakeOf(connection)),
      rejected.length > 0 && rejections(rejected),
    ];
  }, { everyMs: 3000 });
}
