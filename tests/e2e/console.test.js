// What can be checked of the console with no browser.
import assert from 'node:assert/strict';
import { readFileSync, readdirSync } from 'node:fs';
import { describe, test } from 'node:test';
import { gunzipSync } from 'node:zlib';

import { fleetForSuite } from './support/index.js';

const CONSOLE = new URL('../../ingress/console/', import.meta.url);

test('every text is in both languages, with the same blanks to fill', async () => {
  const views = readdirSync(new URL('views', CONSOLE), { withFileTypes: true }).filter((entry) => entry.isDirectory());
  assert.ok(views.length > 0);
  const blanks = (text) => new Set(text.match(/\{\w+\}/g));
  for (const file of ['texts.js', ...views.map(({ name }) => `views/${name}/texts.js`)]) {
    const source = readFileSync(new URL(file, CONSOLE), 'base64');
    const { default: texts } = await import(`data:text/javascript;base64,${source}`);
    for (const [key, [english, vietnamese, ...more]] of Object.entries(texts)) {
      assert.ok(english && vietnamese && more.length === 0, `${key} in ${file}`);
      assert.deepEqual(blanks(vietnamese), blanks(english), `${key} in ${file}`);
    }
  }
});

describe("the console's files", () => {
  const fleet = fleetForSuite({ roles: ['ingress'] });
  const get = (path, headers) => fleet.request('GET', path, { headers });

  test('come as they are written, compressed for those who accept that', async () => {
    const source = readFileSync(new URL('texts.js', CONSOLE));
    for (const encoding of ['identity', 'br, gzip;q=0']) {
      assert.deepEqual((await get('/console/texts.js', { 'accept-encoding': encoding })).bytes, source);
    }
    const { bytes, headers } = await get('/console/texts.js', { 'accept-encoding': 'br, gzip' });
    assert.equal(headers['content-encoding'], 'gzip');
    assert.match(headers['content-type'], /^text\/javascript/);
    assert.deepEqual(gunzipSync(bytes), source);
  });

  test('are not sent again to a browser that has them', async () => {
    const { etag } = (await get('/console/chart.js')).headers;
    assert.equal((await get('/console/chart.js', { 'if-none-match': etag })).status, 304);
    assert.equal((await get('/console/main.js', { 'if-none-match': etag })).status, 200);
  });

  test("a view's address gives a browser the page, and a program 404", async () => {
    const home = await get('/');
    assert.match(home.headers['content-security-policy'], /^default-src 'none'; script-src 'self';/);
    assert.equal((await get('/fleet/jobs', { accept: 'text/html' })).text, home.text);
    assert.equal((await get('/fleet/jobs')).status, 404);
    for (const path of ['/api/nothing', '/console/nothing.js', '/console/console.c']) {
      assert.equal((await get(path, { accept: 'text/html' })).status, 404, path);
    }
    assert.equal((await fleet.request('POST', '/', { headers: { accept: 'text/html' } })).status, 404);
  });
});
