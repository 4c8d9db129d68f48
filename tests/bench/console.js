// Opens the operator's overview in Chromium with an empty cache, over loopback, and prints how long
// its figures took to appear and how much was fetched for it, charts included.
import { launchBrowser } from '../e2e/support/browser.js';
import { Fleet, OPERATOR_KEY, until } from '../e2e/support/index.js';

const LOADS = 9;
const NOTE_WHEN_SHOWN = `new MutationObserver(() => {
  if (document.querySelector('.stats')) globalThis.shownAt ??= performance.now();
}).observe(document, { childList: true, subtree: true })`;
const BYTES = `[...performance.getEntriesByType('navigation'), ...performance.getEntriesByType('resource')]
  .filter((entry) => entry.initiatorType !== 'fetch').reduce((total, entry) => total + entry.encodedBodySize, 0)`;

async function firstLoad(browser, url) {
  const page = await browser.newPage();
  await page.addInitScript(NOTE_WHEN_SHOWN);
  await page.goto(`${url}/#key=${OPERATOR_KEY}`);
  const ms = await until('the overview', () => page.evaluate('globalThis.Chart && globalThis.shownAt'), { everyMs: 200 });
  const bytes = await page.evaluate(BYTES);
  await page.close();
  return { ms: Math.round(ms), bytes };
}

const browser = await launchBrowser();
const fleet = new Fleet();
try {
  await fleet.open({ roles: ['ingress', 'worker', 'scheduler'] });
  await fleet.tenant();
  const loads = [];
  while (loads.length < LOADS) loads.push(await firstLoad(browser, fleet.url));
  loads.sort((a, b) => a.ms - b.ms);
  console.log(`${loads[0].bytes} bytes. Fastest ${loads[0].ms} ms, median ${loads[LOADS >> 1].ms} ms, slowest ${loads.at(-1).ms} ms.`);
} finally {
  await browser.close();
  await fleet.close();
}
