// A new tenant's way to its first processed webhook.
import { api, button, div, h, heading, link, load, may, session, steps, translator } from '../../parts/index.js';
import { eventStatus } from '../events/status.js';
import { connect, webhookAddress } from '../pancake/connection.js';
import { addTenant } from '../settings/tenant.js';
import texts from './texts.js';

/** @import {Child, Data, Tone} from '../../parts/index.js' */

const t = translator(texts);

/** @returns {Promise<Data>} */
async function progress() {
  if (!session.slug) return {};
  const [connections, [processed], [latest]] = await Promise.all([
    api.all('/integrations'),
    api.get('/events', { status: 'processed', limit: 1 }),
    api.get('/events', { limit: 1 }),
  ]);
  const live = connections.filter(({ status }) => status !== 'DISCONNECTED');
  return { isConnected: live.length > 0, pancake: live.find(({ integration }) => integration === 'pancake'), processed, latest };
}

/** It goes to the real webhook, as Pancake's would. @param {Data} connection */
async function sendSample({ webhookPath }) {
  const lead = { id: `sample-${Date.now()}`, name: t('sampleName'), phone_number: '+84 90 000 0000', is_test: true };
  const { ok, status } = await fetch(webhookPath, { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(lead) });
  if (!ok) throw new Error(t('notAccepted', { status }));
}

/** @param {unknown} isDone @param {unknown} isReady @param {string} title @param {...Child} details @returns {[Tone, string, ...Child[]]} */
function step(isDone, isReady, title, ...details) {
  return [isDone ? 'good' : isReady ? 'info' : 'plain', isDone ? `${title} ✓` : title, details];
}

/** @param {...Child} children */
const note = (...children) => h('p', { class: 'muted' }, children);

/** @param {Data} state */
function checklist({ isConnected, pancake, processed, latest }) {
  const shown = processed ?? latest;
  return steps([
    step(session.slug, true, t('addTenant'),
      note(session.tenant ? t('tenantIs', { name: session.tenant.name }) : t('tenantMeans')),
      may('operator') && div('row', button(t(session.slug ? 'addAnother' : 'addTenant'), addTenant, { kind: session.slug ? undefined : 'primary' }))),
    step(isConnected, session.slug, t('connectSender'),
      note(t(pancake ? 'giveUrl' : 'senderMeans')),
      pancake ? webhookAddress(pancake) : Boolean(session.slug) && div('row',
        button(t('connectPancake'), connect, { kind: 'primary' }), link('/integrations', t('anotherSender')))),
    step(latest, isConnected, t('sendWebhook'),
      note(t('sampleMeans')),
      pancake?.webhookPath && div('row', button(t('sendSample'), () => sendSample(pancake), { kind: latest ? undefined : 'primary', done: t('sent') }))),
    step(processed, latest, t('seeIt'),
      shown ? div('row', eventStatus(shown.status), link(`/events/received/${shown.id}`, t('readStory'))) : note(t('seeItMeans'))),
    processed && step(false, false, t('next'), div('stack close',
      link('/settings/users', t('nextUsers')),
      link('/tickets/branches', t('nextBranches')),
      link('/pancake/sources', t('nextSources')),
      link('/events/endpoints', t('nextEndpoints')))),
  ]);
}

export default () => [
  heading(t('start')),
  h('section', { class: 'card narrow stack' }, h('h2', null, t('goal')), load(progress, checklist, { everyMs: 1500 })),
];
