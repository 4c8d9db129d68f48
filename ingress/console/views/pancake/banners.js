// What keeps a connection's leads from getting through. These stand above all four tabs.
import { api, banner, button, h, load, relativeTime, session, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const WAIT_CODES = /** @type {const} */ (['PANCAKE_REST_RATE_LIMITED', 'PANCAKE_CIRCUIT_OPEN']);

export const killSwitchPath = () => `/workspaces/${session.slug}/modules/pancake_integration`;

/** @param {Data} connection */
function errorText({ statusCause, statusReason }) {
  if (statusCause === 'credentials_rejected') return t('keyRejected');
  return statusCause === 'webhooks_suspended' ? t('suspended') : (statusReason ?? t('inError'));
}

/** @param {Data} health */
function waitBanner({ waitReason, retryAt }) {
  const code = WAIT_CODES.find((each) => waitReason?.startsWith(each));
  if (!code) return null;
  const due = new Date(Math.max(Date.parse(retryAt), Date.now()));
  return banner('warn', t(code, { when: relativeTime(due.toISOString()) }));
}

/** @param {string} href @param {string} label */
const linkButton = (href, label) => h('a', { class: 'button', href }, label);

/** @param {string} id */
export function banners(id) {
  const path = `/integrations/${id}`;
  const gather = () => Promise.all([
    api.get(path),
    api.get(killSwitchPath()),
    api.get(`${path}/health`),
    api.get('/events', { connectionId: id, status: 'dead_letter', limit: 1 }),
  ]);
  return load(gather, ([connection, killSwitch, health, dead]) => [
    !killSwitch.enabled && banner('warn', t('switchedOff'), button(t('turnOn'), () => api.patch(killSwitchPath(), { enabled: true }))),
    connection.status === 'PAUSED' && banner('warn', t('isPaused'), button(t('resume'), () => api.patch(path, { status: 'CONNECTED' }))),
    !connection.webhookEnabled && banner('warn', t('webhookOff'), button(t('turnOn'), () => api.patch(path, { webhookEnabled: true }))),
    connection.status === 'ERROR' && banner('bad', errorText(connection)),
    connection.status === 'SYNC_FAILED' && banner('bad', [t('syncFailed'), ' ', connection.statusReason ?? connection.lastSyncResult?.error]),
    waitBanner(health),
    health.outageState === 'outage_started' && banner('bad', t(connection.secrets.apiKey ? 'outagePolling' : 'outageNoKey')),
    dead.length > 0 && banner('bad', t('hasDead'), linkButton('/pancake/audit?status=dead_letter', t('seeThem'))),
  ], { everyMs: 10_000 });
}
