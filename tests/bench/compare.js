// Runs scenarios, and prints each contender's median with its range. Contenders take turns, each on
// fresh servers, so that a slow minute of the machine's falls on all of them alike.
import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';

import { chart } from './chart.js';
import { Rig } from './rig.js';
import { CHART_TITLES, SCENARIOS } from './scenarios.js';

const options = { runs: { type: 'string' }, chart: { type: 'string' } };
const { values, positionals } = parseArgs({ options, allowPositionals: true, strict: false });
const runs = Number(values.runs ?? 5);
const names = positionals.length ? positionals : Object.keys(SCENARIOS);
if (values.help || !(runs >= 1) || names.some((name) => !SCENARIOS[name])) {
  console.error(`Usage: tests/bench/run [--runs N] [--chart FILE.svg] [SCENARIO...]\nScenarios: ${Object.keys(SCENARIOS).join(', ')}`);
  process.exit(values.help ? 0 : 2);
}

const shown = (value) => value.toLocaleString('en', { maximumFractionDigits: value < 100 ? 1 : 0 });

function summarize(results, unit) {
  const sorted = results.map((figures) => figures[unit]).sort((a, b) => a - b);
  const median = (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
  const least = sorted[0], most = sorted.at(-1);
  return { median, least, most, text: `${shown(median)} ${unit} (${shown(least)} to ${shown(most)}) ` };
}

const charted = [];
for (const name of names) {
  const contenders = Object.entries(SCENARIOS[name]).map(([title, measure]) => ({ title, measure, results: [] }));
  for (let run = 0; run < runs; run++) for (const { measure, results } of contenders) results.push(await Rig.use(measure));

  console.log(`${name}: the median of ${runs}, and how many times faster the first is`);
  for (const { title, results } of contenders) {
    const figures = Object.keys(results[0]).map((unit) => summarize(results, unit).text.padEnd(34));
    const ratio = () => summarize(contenders[0].results, '/s').median / summarize(results, '/s').median;
    console.log(`  ${title.padEnd(26)}${figures.join('')}${results === contenders[0].results ? '' : `${ratio().toFixed(2)}x`}`);
  }
  const bars = () => contenders.map(({ title, results }) => ({ title, ...summarize(results, '/s') }));
  if (CHART_TITLES[name]) charted.push({ title: CHART_TITLES[name], bars: bars() });
}
if (values.chart) writeFileSync(values.chart, chart(charted));
