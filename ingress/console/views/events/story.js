// One event, from its raw body to all that came of it.
import {
  api, badge, block, button, card, code, div, duration, facts, h, jobState, link, load, moment, shortId, steps, translator,
} from '../../parts/index.js';
import { connectionName, eventStatus, replayButton, toneOf } from './status.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);

/** What an event refers to may have been removed, or be closed to this reader. @param {string} path @param {string | null} id */
const related = (path, id) => id && api.get(`${path}/${id}`).catch((error) => ([403, 404].includes(error.status) ? null : Promise.reject(error)));

/** @param {string} id */
async function gather(id) {
  const event = await api.get(`/events/${id}`);
  const [connection, ticket, job, deliveries] = await Promise.all([
    related('/integrations', event.connectionId),
    related('/tickets', event.ticketId),
    related('/jobs', event.jobId),
    api.get('/deliveries', { eventId: event.id }),
  ]);
  return { event, connection, ticket, job, deliveries };
}

/** @param {Data} found */
function timeline({ event, connection, ticket, job, deliveries }) {
  const took = event.processedAt && duration(Math.max(0, Date.parse(event.processedAt) - Date.parse(event.receivedAt)) / 1000);
  return steps([
    ['good', t('arrived'), facts([
      [t('when'), moment(event.receivedAt)],
      [t('sender'), connection && connectionName(connection)],
      [t('origin'), t(event.origin)],
      [t('address'), event.address && code(event.address)],
      [t('source'), event.sourceId],
      [t('id'), code(event.id)],
    ])],
    event.replayCount > 0 && ['info', t('replayedTimes', { count: event.replayCount }), moment(event.replayedAt)],
    [toneOf(event.status), t('outcome'),
      div('row', eventStatus(event.status), event.isTest && badge(t('test')), took && div('muted', t('after', { time: took }))),
      event.errorMessage && div('error', event.errorMessage),
      event.duplicateOf && link(`/events/received/${event.duplicateOf}`, t('original'))],
    ticket && ['good', t('ticket'), facts([
      [t('customer'), link(`/tickets/all/${ticket.id}`, ticket.accountName ?? shortId(ticket.id))],
      [t('branch'), ticket.branchName],
      [t('assignee'), ticket.assigneeName ?? t('nobody')],
    ])],
    job && [job.state === 'dead' ? 'bad' : 'good', t('job'), div('row', link(`/fleet/jobs/${job.id}`, code(job.type)), jobState(job.state))],
    deliveries.length > 0 && [deliveries.every((/** @type {Data} */ { state }) => state === 'succeeded') ? 'good' : 'warn', t('deliveries'),
      deliveries.map((/** @type {Data} */ sent) => div('row', link(`/events/deliveries/${sent.id}`, code(sent.topic)), jobState(sent.state)))],
  ]);
}

/** @param {Data} event */
function request({ body, bodyBase64, headers }) {
  return div('stack',
    card(t('rawBody'), [block(body), bodyBase64 && h('details', null, h('summary', null, t('exactBytes')), block(bodyBase64))]),
    card(t('headers'), block(Object.entries(headers ?? {}).map(([name, value]) => `${name}: ${value}`).join('\n') || '–')));
}

/** @param {string} id */
export function story(id) {
  let isSettled = false;
  return load(() => gather(id), (found) => {
    const { event, job, deliveries } = found;
    isSettled = toneOf(event.status) !== 'info' && ![job, ...deliveries].some((work) => work?.state === 'queued');
    const mark = button(t(event.isTest ? 'markReal' : 'markTest'), () => api.patch(`/events/${id}`, { isTest: !event.isTest }));
    return div('columns', card(event.recordId ?? t('event'), timeline(found), [mark, replayButton(event)]), request(event));
  }, { everyMs: 2000, holdsStill: () => isSettled });
}
