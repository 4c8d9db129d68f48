// What is wrong with the fleet, worst first, each beside its mend.
import { api, banner, button, code, div, duration, h, session, translator, withQuery } from '../../parts/index.js';
import { groupAddress, replayGroup } from './dead.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
export const LATE_SECONDS = 60;
const GROUPS_SHOWN = 3;

/** @param {Data} queue */
export const depthOf = (queue) => queue.ready + queue.waiting;

/** @param {Data} queue */
export const resumeButton = ({ name }) =>
  button(t('resume'), () => api.post(`/queues/${name}/resume`), { name: t('resumeQueue', { name }), done: t('resumed', { name }) });

/** @param {string} headline @param {...import('../../parts/index.js').Child} details */
const saying = (headline, ...details) => [h('strong', null, headline), ' ', details];

/** @param {string} href @param {string} label */
const linkButton = (href, label) => h('a', { class: 'button', href }, label);

/** @param {Data} queue @param {Data} state */
function queueProblem(queue, { lanes, workers }) {
  const { name } = queue;
  const waiting = t('jobsWaiting', { count: depthOf(queue) });
  if (queue.paused) return banner('warn', saying(t('isPaused', { name }), waiting), resumeButton(queue));
  if (workers.length === 0 || depthOf(queue) === 0 || queue.oldestAgeSeconds < (queue.workers ? LATE_SECONDS : 5)) return null;
  if (queue.workers === 0) return banner('bad', saying(t('isUnserved', { name }), waiting, ' ', t('startOne'), ' ', code(`hookfleet worker --queues ${name}`)));
  const busiest = lanes.find((/** @type {Data} */ lane) => lane.queue === name && !lane.tenant.startsWith('_'));
  return banner('warn',
    saying(t('isBehind', { name, age: duration(queue.oldestAgeSeconds) }), waiting, ' ', busiest && t('busiestTenant', { tenant: busiest.tenant })),
    busiest && linkButton(withQuery('/fleet/jobs', { tenant: busiest.tenant, queue: name, state: 'queued' }), t('inspect')));
}

/** @param {Data} dead */
function deadProblems({ groups, isComplete }) {
  const more = groups.length - GROUPS_SHOWN;
  return [
    ...groups.slice(0, GROUPS_SHOWN).map((/** @type {Data} */ group) => banner('bad',
      saying(t(isComplete ? 'jobsDied' : 'atLeastDied', { count: group.count, type: group.type }), group.error),
      div('row', linkButton(groupAddress(group), t('inspect')), replayGroup(group)))),
    more > 0 && banner('plain', t('moreCauses', { count: more }), linkButton('/fleet/dead', t('deadLetters'))),
  ];
}

/** @param {Data} state */
export function problems(state) {
  const found = [
    state.readiness.postgres === false && banner('bad', saying(t('noPostgres'), t('noPostgresMeans'), ' ', code('hookfleet doctor'))),
    state.workers.length === 0 && banner('bad', saying(t('noWorker'), t('startOne'), ' ', code('hookfleet worker'))),
    !state.scheduler.isActive && state.readiness.postgres && banner('warn', saying(t('noScheduler'), t('startOne'), ' ', code('hookfleet scheduler'))),
    ...state.queues.map((/** @type {Data} */ queue) => queueProblem(queue, state)),
    ...state.outages.map((/** @type {Data} */ { connectionId }) => banner('bad',
      saying(t('pancakeSilent', { tenant: session.slug })),
      linkButton(withQuery('/pancake/health', { connection: connectionId }), t('inspect')))),
    ...deadProblems(state.dead),
  ].filter(Boolean);
  return div('stack close', found.length ? found : banner('good', saying(t('allWell'), t('allWellMeans'))));
}
