// The dead-letter queue: every tenant's for the operator, and their own for an admin.
import {
  ago, api, banner, block, button, clipped, code, dialog, facts, filterValues, h, link, list, load, may, moment, number, replayed,
  section, session, shortId, table, translator, withQuery,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Column, Data, Field} from '../../parts/index.js' */

const t = translator(texts);
const dlq = () => (may('operator') ? '/fleet/dlq' : '/dlq');

/** @param {Data} counts */
const purged = ({ purgedCount }) => t('purged', { count: purgedCount });

/** @param {Data} group */
export const groupAddress = ({ queue, type, error }) => withQuery('/fleet/dead', { queue, type, error });

/** @param {Data} group */
export function replayGroup({ queue, type, error }) {
  const replay = () => api.post(`${dlq()}/replay`, { filter: { queue, type, error } });
  return button(t('replayAll'), replay, { confirm: t('replayGroupQuestion', { type, error }), done: replayed });
}

const causes = () => load(() => api.get(`${dlq()}/groups`), ({ groups, isComplete }) => groups.length > 0 && section(t('byCause'), [
  table([
    [t('jobs'), (group) => h('strong', null, number(group.count)), 'number'],
    [t('error'), (group) => link(groupAddress(group), group.error || '–'), 'wrap'],
    [t('type'), (group) => code(group.type), 'minor'],
    [t('queue'), (group) => group.queue, 'minor'],
    [t('lastDied'), (group) => ago(group.lastDiedAt), 'minor'],
    ['', replayGroup, 'actions'],
  ], groups),
  !isComplete && banner('info', t('partialCount')),
]));

/** @param {string} id */
async function showJob(id) {
  const job = await api.get(`${dlq()}/${id}`);
  dialog(job.type, () => facts([
    [t('id'), code(job.id)],
    [t('tenant'), job.tenant],
    [t('queue'), job.queue],
    [t('lane'), job.lane],
    [t('attempts'), number(job.attempts)],
    [t('replays'), number(job.replayCount)],
    [t('created'), moment(job.createdAt)],
    [t('died'), moment(job.diedAt)],
    [t('error'), block(job.error)],
    [t('args'), job.args && block(job.args)],
    [t('body'), job.body && block(job.body)],
  ]), { wide: true });
}

/** @returns {Field[]} */
function filters() {
  const owners = session.tenants.map(({ slug }) => [slug, slug]);
  return [
    { name: 'queue', label: t('queue'), attributes: { size: 10 } },
    { name: 'type', label: t('type'), attributes: { size: 14 } },
    { name: 'error', label: t('cause') },
    ...(owners.length > 1 ? [{ name: 'owner', sentAs: 'tenant', label: t('tenant'), choices: owners }] : []),
  ];
}

/** @returns {Column[]} */
const columns = () => [
  [t('job'), (job) => [code(job.type), ' ', h('span', { class: 'muted minor' }, shortId(job.id))]],
  [t('tenant'), (job) => job.tenant, 'minor'],
  [t('error'), (job) => clipped(job.error), 'minor'],
  [t('attempts'), (job) => number(job.attempts), 'number minor'],
  [t('died'), (job) => ago(job.diedAt), 'minor'],
  ['', ({ id }) => [
    button(t('details'), () => showJob(id)),
    button(t('replay'), () => api.post(`${dlq()}/${id}/replay`), { done: replayed }),
  ], 'actions'],
];

/** @param {'replay' | 'purge'} action */
const onAllMatching = (action) => () => api.post(`${dlq()}/${action}`, { filter: filterValues(filters()) });

export const deadLetters = () => [
  causes(),
  list({
    path: dlq(),
    filters: filters(),
    columns: columns(),
    whenEmpty: t('noDead'),
    selection: (ids) => [
      button(t('replaySelected', { count: ids.length }), () => api.post(`${dlq()}/replay`, { ids }), { kind: 'primary', done: replayed }),
      button(t('purgeSelected', { count: ids.length }), () => api.post(`${dlq()}/purge`, { ids }), { kind: 'danger', confirm: t('purgeQuestion'), done: purged }),
    ],
    actions: [
      button(t('replayMatching'), onAllMatching('replay'), { confirm: t('replayMatchingQuestion'), done: replayed }),
      button(t('purgeMatching'), onAllMatching('purge'), { kind: 'danger', confirm: t('purgeMatchingQuestion'), done: purged }),
    ],
  }),
];
