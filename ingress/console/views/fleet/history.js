// The queues' recent past, as charts and as rates.
import { card, chart, dateTime, div, duration, number, translator } from '../../parts/index.js';
import texts from './texts.js';

/** @import {Data} from '../../parts/index.js' */

const t = translator(texts);
const MOST_POINTS = 120;

/** @param {Data[]} rows @param {(row: Data) => number} valueOf */
export const sum = (rows, valueOf) => rows.reduce((total, row) => total + valueOf(row), 0);

/** What some samples come to. @param {Data[]} samples @param {number} seconds The time that they cover. */
function summary(samples, seconds) {
  const runs = sum(samples, (sample) => sample.succeeded + sample.failed);
  /** @param {string} name */
  const mean = (name) => (runs ? sum(samples, (sample) => sample[name] * (sample.succeeded + sample.failed)) / runs : null);
  return {
    rate: sum(samples, (sample) => sample.succeeded) / seconds,
    failureRate: sum(samples, (sample) => sample.failed) / seconds,
    wait: mean('waitSeconds'),
    run: mean('runSeconds'),
    depth: Math.max(0, ...samples.map((sample) => sample.depth)),
    age: Math.max(0, ...samples.map((sample) => sample.oldestAgeSeconds)),
  };
}

/** @param {Data[]} samples @param {string} [name] @returns {Data[]} */
const ofQueue = (samples, name) => samples.flatMap(({ queues }) => queues).filter(({ queue }) => !name || queue === name);

/** Of one queue, or of all. @param {Data} history @param {string} [name] */
export function lastMinute({ samples, to }, name) {
  return summary(ofQueue(samples.filter((/** @type {Data} */ { at }) => Date.parse(at) > Date.parse(to) - 60_000), name), 60);
}

/** The history in equal slices, oldest first. @param {Data} history */
function slices({ samples, stepSeconds, from, to }) {
  const end = Date.parse(to);
  const steps = (end - Date.parse(from)) / 1000 / stepSeconds + 1;
  const seconds = stepSeconds * Math.ceil(steps / MOST_POINTS);
  const all = Array.from({ length: Math.ceil((steps * stepSeconds) / seconds) }, (_, back) => (
    { at: end - back * seconds * 1000, seconds, samples: /** @type {Data[]} */ ([]) }));
  for (const sample of samples) all[Math.floor((end - Date.parse(sample.at)) / 1000 / seconds)]?.samples.push(sample);
  return all.reverse();
}

export function historyCharts() {
  const charts = /** @type {const} */ ([
    ['rate', t('throughput'), number],
    ['wait', t('latency'), duration],
    ['depth', t('depth'), number],
    ['age', t('oldestAge'), duration],
  ]).map(([figure, title, format]) => ({ figure, title, ...chart(title, { format: (value) => format(value) }) }));

  /** @param {Data} history @param {Data[]} queues */
  function draw(history, queues) {
    const all = slices(history);
    const labels = all.map(({ at }) => dateTime(at, { timeStyle: 'short' }));
    const lines = queues.map(({ name }) => ({ name, points: all.map(({ samples, seconds }) => summary(ofQueue(samples, name), seconds)) }));
    for (const { figure, draw: drawOne } of charts) {
      drawOne(labels, lines.map(({ name, points }) => ({ label: name, values: points.map((point) => point[figure] ?? 0) })));
    }
  }
  return { element: div('charts', charts.map(({ title, element }) => card(title, element))), draw };
}
