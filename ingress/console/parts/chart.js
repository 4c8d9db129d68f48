// Charts. Chart.js is fetched when the first one is drawn.
import { div, fill, h } from '../lib/dom.js';
import { locale, number } from '../lib/language.js';
import { failure } from './states.js';

/**
 * @typedef {object} Series
 * @property {string} label
 * @property {(number | null)[]} values
 * @property {string} [color] The name of a colour in styles/base.css, such as `bad`.
 */

const LIBRARY = '/console/chart.js';
const PALETTE = ['accent', 'teal', 'violet', 'amber', 'pink', 'muted'];

/** @param {string} name */
const color = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();

/** @param {(value: number) => string} format @param {boolean} stacked */
function optionsFor(format, stacked) {
  const ticks = { color: color('muted'), font: { size: 11 } };
  return {
    locale: locale(),
    animation: false,
    maintainAspectRatio: false,
    interaction: { mode: 'index', intersect: false },
    elements: { point: { radius: 0 }, line: { borderWidth: 1.5 } },
    scales: {
      x: { stacked, grid: { display: false }, ticks: { ...ticks, maxTicksLimit: 4, maxRotation: 0 } },
      y: { stacked, beginAtZero: true, grid: { color: color('line'), drawBorder: false }, ticks: { ...ticks, maxTicksLimit: 4, callback: format } },
    },
    plugins: {
      legend: { position: 'bottom', align: 'start', labels: { ...ticks, boxWidth: 8, boxHeight: 8 } },
      tooltip: { callbacks: { label: (/** @type {any} */ point) => `${point.dataset.label}: ${format(point.raw)}` } },
    },
  };
}

/**
 * Make it once, and call `draw` as often as the data changes.
 * @param {string} description For those who cannot see it.
 * @param {{type?: 'line' | 'bar', format?: (value: number) => string}} [options]
 */
export function chart(description, { type = 'line', format = (value) => number(value) } = {}) {
  const canvas = h('canvas', { role: 'img', 'aria-label': description });
  const element = div('chart', canvas);
  /** @type {any} */
  let drawn;

  /** @param {string[]} labels @param {Series[]} series */
  async function draw(labels, series) {
    try {
      await import(LIBRARY);
    } catch (error) {
      return fill(element, failure(error, () => location.reload()));
    }
    const { Chart } = /** @type {any} */ (globalThis);
    for (const other of Object.values(Chart.instances)) if (other !== drawn && !other.canvas.isConnected) other.destroy();
    if (!drawn?.canvas) drawn = new Chart(canvas, { type, options: optionsFor(format, type === 'bar') });
    const datasets = series.map(({ label, values, color: name }, index) => {
      const shade = color(name ?? PALETTE[index % PALETTE.length]);
      const known = drawn.data.datasets.find((/** @type {any} */ dataset) => dataset.label === label);
      return Object.assign(known ?? {}, { label, data: values, borderColor: shade, backgroundColor: shade });
    });
    Object.assign(drawn.data, { labels, datasets });
    drawn.update();
  }
  return { element, draw };
}
