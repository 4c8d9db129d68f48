import {
  api, badge, button, clipped, code, control, div, duration, fill, h, link, load, number, query, refresh, section, session, setQuery,
  span, stat, table, translator, withQuery,
} from '../../parts/index.js';
import { historyCharts, lastMinute, sum } from './history.js';
import { LATE_SECONDS, depthOf, problems, resumeButton } from './problems.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const EVERY_MS = 2500;
const SPANS = [5, 15, 60];
const minutes = () => SPANS.find((choice) => String(choice) === query().minutes) ?? SPANS[0];

/** Fetches the fleet's state. What is costly is fetched again only once it can have changed. */
function stateReader() {
  /** @type {Record<string, {version: string, value: Data}>} */
  const kept = {};
  /** @param {string} path @param {unknown} changesWith */
  async function keep(path, changesWith) {
    const version = String(changesWith);
    if (kept[path]?.version !== version) kept[path] = { version, value: await get(path) };
    return kept[path].value;
  }
  /** The next poll is the retry, and an outage must show at once. @param {string} path */
  const get = (path) => api.get(path, {}, { retry: false });

  return async () => {
    const ready = fetch('/readyz').then(async (reply) => (await reply.json()).data).catch(() => ({}));
    const [queues, workers, lanes, scheduler, history, readiness] = await Promise.all([
      ...['/queues', '/workers', '/fleet/lanes', '/fleet/scheduler'].map(get),
      keep(`/fleet/history?minutes=${minutes()}`, Math.floor(Date.now() / 5000)),
      ready,
    ]).catch(async (error) => {
      throw (await ready).redis === false ? new Error(t('noRedis')) : error;
    });
    const outages = session.slug && readiness.postgres
      ? await keep('/outages?isOngoing=true', Math.floor(Date.now() / 30_000)).catch(() => [])
      : [];
    const dead = await keep('/fleet/dlq/groups', [queues.map((/** @type {Data} */ queue) => queue.dead), Math.floor(Date.now() / 60_000)]);
    return { queues, workers, lanes, scheduler, history, readiness, dead, outages };
  };
}

/** @param {Data} state */
function totals({ queues, workers, history }) {
  const { rate, failureRate, wait } = lastMinute(history);
  const oldest = Math.max(0, ...queues.map((/** @type {Data} */ queue) => queue.oldestAgeSeconds));
  const dead = sum(queues, (queue) => queue.dead);
  return div('stats',
    stat(t('throughput'), number(rate), t('failedLastMinute', { count: Math.round(failureRate * 60) })),
    stat(t('latency'), duration(wait), t('meanLastMinute')),
    stat(t('depth'), number(sum(queues, depthOf)), t('plusDelayed', { count: sum(queues, (queue) => queue.delayed) })),
    stat(t('oldestAge'), duration(oldest), t('ofAllQueues'), oldest >= LATE_SECONDS ? 'warn' : undefined),
    stat(t('dead'), number(dead), link('/fleet/dead', t('deadLetters')), dead ? 'bad' : undefined),
    stat(t('workers'), number(workers.length), t('jobsRunning', { count: sum(queues, (queue) => queue.running) }), workers.length ? undefined : 'bad'));
}

/** @param {Data} queue */
function queueState(queue) {
  if (queue.paused) return badge(t('paused'), 'warn');
  if (queue.workers === 0) return badge(t('unserved'), depthOf(queue) ? 'bad' : 'plain');
  return queue.oldestAgeSeconds >= LATE_SECONDS ? badge(t('behind'), 'warn') : badge(t('flowing'), 'good');
}

/** @param {Data} queue */
const pauseButton = ({ name }) =>
  button(t('pause'), () => api.post(`/queues/${name}/pause`), { name: t('pauseQueue', { name }), confirm: t('pauseQuestion', { name }) });

/** @param {number} value */
const count = (value) => span(value ? '' : 'muted', number(value));

/** @param {Data} state */
const queueTable = ({ queues, history }) => table([
  [t('queue'), (queue) => h('strong', null, queue.name)],
  [t('state'), queueState],
  [t('throughput'), (queue) => count(queue.rate), 'number minor'],
  [t('latency'), (queue) => duration(queue.wait), 'number minor'],
  [t('runTime'), (queue) => duration(queue.run), 'number minor'],
  [t('running'), (queue) => count(queue.running), 'number minor'],
  [t('depth'), (queue) => count(depthOf(queue)), 'number'],
  [t('oldestAge'), (queue) => (depthOf(queue) ? duration(queue.oldestAgeSeconds) : null), 'number minor'],
  [t('delayed'), (queue) => count(queue.delayed), 'number minor'],
  [t('dead'), ({ name, dead }) => (dead ? link(withQuery('/fleet/dead', { queue: name }), number(dead)) : count(0)), 'number minor'],
  ['', (queue) => (queue.paused ? resumeButton(queue) : pauseButton(queue)), 'actions'],
], queues.map((/** @type {Data} */ queue) => ({ ...lastMinute(history, queue.name), ...queue })));

/** @param {Data[]} lanes */
const laneTable = (lanes) => table([
  [t('lane'), ({ tenant, lane }) => clipped(lane ? `${tenant} / ${lane}` : tenant)],
  [t('queue'), (lane) => lane.queue],
  [t('admitted'), (lane) => count(lane.admitted), 'number'],
  [t('waiting'), (lane) => count(lane.waiting), 'number'],
], lanes.slice(0, 10), t('noLanes'));

/** @param {Data} worker */
function longestJob({ jobs }) {
  const [job] = [...jobs].sort((a, b) => b.heldSeconds - a.heldSeconds);
  return job && [code(job.type), ' ', span('muted', duration(job.heldSeconds))];
}

/** @param {Data[]} workers */
const workerTable = (workers) => table([
  [t('worker'), (worker) => [code(worker.name), div('hint', clipped(worker.queues.join(', ')))]],
  [t('running'), (worker) => count(worker.running), 'number'],
  [t('longestJob'), longestJob, 'minor'],
], workers, t('noWorker'));

function spanPicker() {
  function onchange() {
    setQuery({ minutes: read() });
    refresh();
  }
  const choices = SPANS.map((choice) => [String(choice), t('lastMinutes', { count: choice })]);
  const { element, read } = control({ name: 'minutes', label: '', choices }, String(minutes()), { 'aria-label': t('history'), onchange });
  return element;
}

export function overview() {
  // These stay out of what is drawn anew, so that a chart keeps its tooltip and the picker stays open.
  const charts = historyCharts();
  const history = section(t('history'), charts.element, spanPicker());
  const details = div('columns');
  history.hidden = true;

  return [
    load(stateReader(), (state) => {
      history.hidden = false;
      charts.draw(state.history, state.queues);
      fill(details, section(t('busiestLanes'), laneTable(state.lanes)), section(t('workers'), workerTable(state.workers)));
      return [problems(state), totals(state), queueTable(state)];
    }, { everyMs: EVERY_MS }),
    history,
    details,
  ];
}
