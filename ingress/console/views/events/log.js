import {
  ago, allOrNone, api, badge, block, button, clipped, code, dialog, filterValues, link, list, load, moment, nameIn, query, replayed,
  shortId, translator,
} from '../../parts/index.js';
import { connectionName, eventStatus, eventStatuses, replayButton } from './status.js';
import texts from './texts.js';

/** @import {Column, Data, Field} from '../../parts/index.js' */

const t = translator(texts);

/**
 * The events, with search and replay.
 * @param {{filters: Field[], column: Column, fixed?: Data}} extra What the page adds to the usual.
 */
export function replayableList({ filters: more, column, fixed }) {
  const filters = [
    { name: 'q', label: t('search'), type: 'search', attributes: { placeholder: t('searchHint'), size: 16 } },
    { name: 'status', label: t('outcome'), choices: eventStatuses() },
    ...more,
    { name: 'from', label: t('from'), type: 'date' },
    { name: 'to', label: t('before'), type: 'date' },
  ];
  const replayMatching = () => api.post('/events/replay', { filter: { ...filterValues(filters), ...fixed } });
  return list({
    path: '/events',
    filters,
    fixed,
    everyMs: 5000,
    holdsStill: () => Boolean(query().q),
    whenEmpty: [t('noEvents'), link('/start', t('sendOne'))],
    selection: (eventIds) =>
      button(t('replaySelected', { count: eventIds.length }), () => api.post('/events/replay', { eventIds }), { kind: 'primary', done: replayed }),
    actions: button(t('replayMatching'), replayMatching, { confirm: t('replayQuestion'), done: replayed }),
    columns: [
      [t('record'), (event) => link(`/events/received/${event.id}`, event.recordId ? code(clipped(event.recordId)) : shortId(event.id))],
      [t('outcome'), (event) => [eventStatus(event.status), ' ', event.isTest && badge(t('test'))]],
      column,
      [t('result'), (event) => (event.ticketId ? link(`/tickets/all/${event.ticketId}`, t('ticket')) : clipped(event.errorMessage)), 'minor'],
      [t('arrived'), (event) => ago(event.receivedAt), 'minor'],
      ['', replayButton, 'actions'],
    ],
  });
}

const namedConnections = async () => (await allOrNone('/integrations')).map((row) => ({ id: row.id, name: connectionName(row) }));

export const eventList = () => load(namedConnections, (connections) => replayableList({
  filters: [{ name: 'connectionId', label: t('sender'), choices: connections.map(({ id, name }) => [id, name]) }],
  column: [t('sender'), (event) => nameIn(connections, event.connectionId), 'minor'],
}));

/** @param {string} id */
async function showRequest(id) {
  const { headers, body } = await api.get(`/unmatched-events/${id}`);
  dialog(t('request'), () => [block(headers), block(body)], { wide: true });
}

export const unmatched = () => list({
  path: '/unmatched-events',
  whenEmpty: t('noUnmatched'),
  columns: [
    [t('arrived'), (event) => moment(event.receivedAt)],
    [t('address'), (event) => code(event.address)],
    [t('error'), (event) => clipped(event.errorMessage), 'minor'],
    ['', ({ id }) => button(t('request'), () => showRequest(id)), 'actions'],
  ],
});
