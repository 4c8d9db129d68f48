// The manual agrees with itself, and with the program's own tables.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, test } from 'node:test';

import { fleetForSuite } from './support/index.js';
import { ROOT, pageNames, readPage } from './support/manual.js';

const FILES = ['README.md', 'CONTRIBUTING.md', ...pageNames().map((name) => `docs/${name}`)];
const ROLES = ['member', 'manager', 'admin', 'operator'];
/** Senders' routes are not in the OpenAPI document. */
const WEBHOOKS = /^\/api\/(hooks|pancake\/record|integrations\/\w+\/webhook)\b/;

const read = (file) => readFileSync(join(ROOT, file), 'utf8');
const proseOf = (file) => read(file).replace(/^```.*?^```$/gms, '');
const all = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const anchorsOf = (file) => all(proseOf(file), /^#+ (.+)/gm).map((title) => title.toLowerCase().replace(/[^\w -]/g, '').replace(/ /g, '-'));

/** The cells of each table row that begins with code. */
const rowsOf = (text) => all(text, /^\|( `.+)\|$/gm).map((row) => row.split(/(?<!\\)\|/).map((cell) => cell.trim().replaceAll('\\|', '|')));

/** Requires that `holds(found, file)` for all that `find(file)` finds in any file, and that it finds some. */
function assertEverywhere(find, holds) {
  const found = FILES.flatMap((file) => find(file).map((text) => ({ file, text })));
  assert.ok(found.length > 0);
  assert.deepEqual(found.filter(({ file, text }) => !holds(text, file)), []);
}

test('every link leads to a file, and to a heading in it', () => {
  assertEverywhere((file) => all(proseOf(file), /\]\((?!https?:)([^)]+)\)/g), (link, file) => {
    const [path, anchor] = link.split('#');
    const target = path ? join(dirname(file), path) : file;
    return existsSync(join(ROOT, target)) && (!anchor || anchorsOf(target).includes(anchor));
  });
});

test('the README lists every page', () => {
  const table = read('README.md').split('\n## The manual\n')[1];
  assert.deepEqual(pageNames().filter((name) => !table.includes(`(docs/${name})`)), []);
});

describe('the references', () => {
  const fleet = fleetForSuite({ roles: ['ingress'] });
  const help = async (...words) => (await fleet.cli([...words, '--help'])).stdout;
  const paths = async () => (await fleet.request('GET', '/api/openapi.json')).json.paths;

  test('cli.md has the commands, operands and options that --help has', async () => {
    const commands = [];
    for (const name of all(await help(), /^ {2}([a-z-]+) /gm)) {
      const text = await help(name);
      const options = all(text, /^ {2}(--(?!help)[a-z-]+(?: [A-Z,]+(?= ))?)/gm);
      commands.push([/^Usage: hookfleet (.+?)(?: \[OPTIONS\])?$/m.exec(text)[1], ...options]);
    }
    assert.ok(commands.length > 0);
    assert.deepEqual(rowsOf(readPage('cli.md')).map(([usage, options]) => all(usage + options, /`(.+?)`/g)), commands);
  });

  test("api.md's table covers every route, and gives the lowest role that each row admits", async () => {
    const unnamed = (text) => text.replace(/\{\w+\}/g, '{}');
    const rows = rowsOf(unnamed(readPage('api.md')).split('\n## Routes\n')[1].split('\n## ')[0]).map(([cell, role]) => (
      { cell, role, prefixes: all(cell, /`(\/.+?)`/g), endings: all(cell, /`…(.+?)`/g), roles: [] }));
    const routes = Object.entries(await paths()).filter(([path]) => path.startsWith('/api/')).map(([path, methods]) => (
      { path: unnamed(path.slice('/api'.length)), roles: Object.values(methods).map((method) => method['x-role']) }));
    const isUnder = (path, prefix) => `${path}/`.startsWith(`${prefix}/`);

    for (const { path, roles } of routes.filter((route) => route.roles.some((role) => ROLES.includes(role)))) {
      const closeness = ({ prefixes }) => Math.max(0, ...prefixes.filter((prefix) => isUnder(path, prefix)).map(({ length }) => length));
      const row = rows.reduce((best, other) => (closeness(other) > closeness(best) ? other : best));
      assert.ok(closeness(row), `no row covers ${path}`);
      row.roles.push(...roles);
    }
    for (const { cell, role, prefixes, endings, roles } of rows) {
      assert.equal(role, ROLES.find((lowest) => roles.includes(lowest)), cell);
      for (const prefix of prefixes) assert.ok(routes.some(({ path }) => isUnder(path, prefix)), `there is no ${prefix}`);
      const near = routes.filter(({ path }) => prefixes.some((prefix) => isUnder(path, `/${prefix.split('/')[1]}`)));
      for (const ending of endings) assert.ok(near.some(({ path }) => path.endsWith(ending)), `${cell}: there is no …${ending}`);
    }
  });

  test('every call that a page names is a route', async () => {
    const routes = Object.entries(await paths()).map(([path, methods]) => ({ parts: path.split('/').reverse(), methods }));
    assertEverywhere((file) => all(proseOf(file), /`((?:GET|POST|PUT|PATCH|DELETE) \/[^`? ]+)/g), (call) => {
      const [method, path] = call.split(' ');
      // A page may leave out the start of a path, and fill in a parameter.
      const ending = path.split('/').slice(1).reverse();
      const fits = (parts) => ending.every((part, n) => part === parts[n] || (parts[n]?.[0] === '{' && n < ending.length - 1));
      return WEBHOOKS.test(path) || routes.some(({ parts, methods }) => methods[method.toLowerCase()] && fits(parts));
    });
  });
});
