import {
  ago, allOrNone, api, badge, block, button, card, clipped, code, div, duration, facts, jobState, jobStates, link, list, load, moment,
  nameIn, number, section, table, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const namedEndpoints = async () => (await allOrNone('/endpoints')).map(({ id, url }) => ({ id, name: url }));

/** @param {Data} sent */
const resendButton = ({ id }) => button(t('resend'), () => api.post(`/deliveries/${id}/resend`), { done: t('resending') });

export const deliveries = () => load(namedEndpoints, (endpoints) => list({
  path: '/deliveries',
  everyMs: 5000,
  filters: [
    { name: 'endpointId', label: t('endpoint'), choices: endpoints.map(({ id, name }) => [id, name]) },
    { name: 'state', label: t('state'), choices: jobStates() },
    { name: 'topic', label: t('topic') },
  ],
  whenEmpty: t('noDeliveries'),
  columns: [
    [t('topic'), (row) => link(`/events/deliveries/${row.id}`, code(row.topic))],
    [t('state'), (row) => jobState(row.state)],
    [t('endpoint'), (row) => div('clipped', nameIn(endpoints, row.endpointId)), 'minor'],
    [t('attempts'), (row) => number(row.attempts), 'number minor'],
    [t('error'), (row) => clipped(row.error), 'minor'],
    [t('when'), (row) => ago(row.createdAt), 'minor'],
    ['', (row) => row.state !== 'succeeded' && resendButton(row), 'actions'],
  ],
}));

/** @param {string} id */
const gather = (id) => Promise.all([api.get(`/deliveries/${id}`), api.get(`/deliveries/${id}/attempts`), namedEndpoints()]);

/** @param {string} id */
export const delivery = (id) => load(() => gather(id), ([sent, attempts, endpoints]) => div('columns',
  div('stack',
    card(sent.topic, facts([
      [t('state'), jobState(sent.state)],
      [t('endpoint'), nameIn(endpoints, sent.endpointId)],
      [t('id'), code(sent.id)],
      [t('when'), moment(sent.createdAt)],
      [t('nextAttempt'), ago(sent.nextAttemptAt)],
      [t('error'), sent.error && div('error', sent.error)],
    ]), resendButton(sent)),
    section(t('attempts'), table([
      [t('when'), (attempt) => [ago(attempt.startedAt), div('hint', duration(attempt.durationMs / 1000))]],
      [t('answer'), ({ status }) => badge(status ?? t('noAnswer'), status >= 200 && status < 300 ? 'good' : 'bad')],
      [t('response'), (attempt) => attempt.response || attempt.error, 'wrap'],
    ], attempts))),
  card(t('body'), block(sent.body))), { everyMs: 3000 });
