import {
  ago, api, badge, button, card, div, duration, facts, form, go, load, moment, number, percent, section, session, stat, table, translator,
} from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const TIMELINE_DAYS = 30;
const DAY_MS = 86_400_000;

/** @param {number | null} value */
const minutes = (value) => duration(value === null ? null : value * 60);

/** @param {Data} kpi */
function basis({ count, from, to }) {
  return t('basis', { count, span: duration((Date.parse(to) - Date.parse(from)) / 1000) });
}

/** @param {Data} all */
const kpis = ({ latency, responseSla, autoAssignRate, successRate, missedRecords, outageMttr }) => div('stats',
  stat(t('latency'), duration(latency.p95Seconds), basis(latency)),
  stat(t('responseSla'), minutes(responseSla.p95Minutes), basis(responseSla)),
  stat(t('autoAssignRate'), percent(autoAssignRate.percent), basis(autoAssignRate)),
  stat(t('successRate'), percent(successRate.percent), basis(successRate)),
  stat(t('missedRecords'), number(missedRecords.count), t('polledBesides', { count: missedRecords.polledCount }), missedRecords.count ? 'warn' : undefined),
  stat(t('outageMttr'), minutes(outageMttr.minutes), basis(outageMttr)));

/** The table below it has the same in words. @param {Data[]} outages */
function timeline(outages) {
  const now = Date.now();
  /** @param {string | null} time */
  const place = (time) => Math.max(0, 100 - (100 * (time ? now - Date.parse(time) : 0)) / (TIMELINE_DAYS * DAY_MS));
  const marks = outages.filter(({ endedAt }) => place(endedAt) > 0).map(({ startedAt, endedAt }) => {
    const mark = div('');
    Object.assign(mark.style, { right: `${100 - place(endedAt)}%`, width: `${place(endedAt) - place(startedAt)}%` });
    return mark;
  });
  return div('', div('timeline', marks), div('heading hint', div('', t('daysAgo', { count: TIMELINE_DAYS })), div('', t('now'))));
}

/** @param {Data[]} outages */
const outageTable = (outages) => table([
  [t('began'), (outage) => moment(outage.startedAt)],
  [t('lasted'), (outage) => (outage.isOngoing ? badge(t('ongoing'), 'bad') : minutes(outage.durationMinutes))],
  [t('foundByPolling'), (outage) => number(outage.polledCount), 'number'],
  [t('foundLater'), (outage) => number(outage.missedCount), 'number'],
], outages, t('noOutages'));

/** @param {Data} state */
const watch = ({ outageState, lastWebhookAt, checkedAt, nextPollAt, reconciledAt, sourcesSyncedAt }) => facts([
  [t('webhooks'), badge(t(outageState ?? 'healthy'), outageState === 'outage_started' ? 'bad' : 'good')],
  [t('lastWebhook'), ago(lastWebhookAt) ?? t('notSeen')],
  [t('checked'), ago(checkedAt)],
  [t('nextPoll'), ago(nextPollAt)],
  [t('reconciled'), ago(reconciledAt) ?? t('notSeen')],
  [t('sourcesSynced'), ago(sourcesSyncedAt) ?? t('notSeen')],
]);

/** @param {string} path */
const backfill = (path) => form({
  fields: [
    { name: 'from', label: t('from'), type: 'datetime-local', required: true },
    { name: 'to', label: t('to'), type: 'datetime-local', required: true, hint: t('backfillHint', { zone: session.tenant?.timeZone }) },
  ],
  label: t('startBackfill'),
  submit: async ({ from, to }) => go(`/fleet/jobs/${(await api.post(`${path}/backfill`, { from: `${from}:00`, to: `${to}:00` })).jobId}`),
});

/** @param {Data} result */
function reconciliationEnd({ status, issuesProcessed, error, jobId }) {
  if (status === 'error') throw new Error(error);
  return jobId ? t('noAnswerYet') : t('recordsFound', { count: issuesProcessed });
}

/** @param {string} id */
export function health(id) {
  const path = `/integrations/${id}`;
  const reconcile = button(t('reconcileNow'), () => api.post(`${path}/sync-now`), { done: reconciliationEnd });
  return [
    load(() => api.get('/kpis'), kpis),
    section(t('outages'), load(() => api.get('/outages', { connectionId: id }), (outages) => [timeline(outages), outageTable(outages)], { everyMs: 30_000 })),
    div('columns', card(t('recovery'), load(() => api.get(`${path}/health`), watch, { everyMs: 30_000 }), reconcile), card(t('backfill'), backfill(path))),
  ];
}
