import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { delimiter, join } from 'node:path';
import { after, before } from 'node:test';

import { chromium } from 'playwright-core';

import { Fleet } from './fleet.js';

const AXE = readFileSync(createRequire(import.meta.url).resolve('axe-core/axe.min.js'), 'utf8');

/** The browser must talk to the fleet and to nothing else. */
const FLAGS = [
  '--disable-gpu', '--disable-quic', '--no-first-run', '--disable-background-networking',
  '--disable-component-update', '--disable-sync', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

export function launchBrowser() {
  const candidates = process.env.PATH.split(delimiter).map((folder) => join(folder, 'chromium'));
  const executablePath = candidates.find(existsSync);
  assert.ok(executablePath, 'chromium is not on PATH; ops/install-packages browser installs it');
  return chromium.launch({ executablePath, args: FLAGS, chromiumSandbox: process.getuid() !== 0 });
}

/** Waits until nothing on the page is being fetched for the first time. */
export async function loaded(page) {
  await page.locator('main').waitFor();
  await page.locator('.loading').first().waitFor({ state: 'detached' });
}

/** Clicks the button of exactly that name, in a page or a part of one. */
export const press = (within, name) => within.getByRole('button', { name, exact: true }).click();

/** Goes to another address of the console, as its own links do, without loading the page again. */
export async function visit(page, path) {
  const before = await page.locator('main').elementHandle();
  await page.evaluate(`history.pushState(null, '', ${JSON.stringify(path)}); dispatchEvent(new Event('popstate'))`);
  await before.waitForElementState('hidden');
  await loaded(page);
}

/** Fails on what axe-core rates serious or critical. */
export async function assertAccessible(page) {
  await loaded(page);
  if (!(await page.evaluate('"axe" in globalThis'))) await page.evaluate(AXE);
  const { violations } = await page.evaluate('axe.run({ resultTypes: ["violations"] })');
  const grave = violations.filter(({ impact }) => ['serious', 'critical'].includes(impact));
  assert.deepEqual(grave.map(({ id, nodes }) => `${id}: ${nodes[0].html} ${nodes[0].failureSummary}`), [], page.url());
}

/**
 * One fleet and one browser for the tests of a describe(). Options are Fleet.open()'s.
 *
 * `await open(t, client, '/events')` gives a page of its own, signed in with that Client's key and
 * tenant; further options are Playwright's for a context. An uncaught error in the page, or
 * anything that its Content-Security-Policy had to refuse, fails the test.
 */
export function consoleForSuite(options) {
  const fleet = new Fleet();
  let browser;
  before(async () => {
    await fleet.open(options);
    browser = await launchBrowser();
  });
  after(async () => {
    await browser?.close();
    await fleet.close();
  });

  async function open(t, client, path, contextOptions) {
    const context = await browser.newContext({ baseURL: fleet.url, locale: 'en-US', ...contextOptions });
    context.setDefaultTimeout(60_000);
    const page = await context.newPage();
    const faults = [];
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('console', (message) => {
      if (message.type() === 'error' && !message.text().startsWith('Failed to load resource')) faults.push(message.text());
    });
    t.after(async () => {
      await context.close();
      assert.deepEqual(faults, []);
    });
    await page.goto(client ? `${path}#${new URLSearchParams({ key: client.key, tenant: client.slug ?? '' })}` : path);
    await loaded(page);
    return page;
  }
  return { fleet, open };
}
