import assert from 'node:assert/strict';
import { readFileSync, readdirSync, symlinkSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

import { BINARY } from './fleet.js';
import { postgresProgram } from './postgres.js';
import { Process } from './process.js';
import { scratchFolder } from './scratch.js';

export const ROOT = resolve(fileURLToPath(new URL('../../..', import.meta.url)));
const DOCS = join(ROOT, 'docs');

export const pageNames = () => readdirSync(DOCS).filter((name) => name.endsWith('.md'));

export const readPage = (name) => readFileSync(join(DOCS, name), 'utf8');

/** A page's blocks of code in one language. */
export function blocksOf(name, language = 'sh') {
  const fenced = new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms');
  return [...readPage(name).matchAll(fenced)].map(([, code]) => code);
}

/** Puts a test's own values where a page has sample ones, each of which must be there. */
export function adapt(code, replacements) {
  return Object.entries(replacements).reduce((text, [sample, ours]) => {
    assert.ok(text.includes(sample), `the page no longer has ${sample}`);
    return text.replaceAll(sample, ours);
  }, code);
}

/** Starts Bash on a page's commands. It has `hookfleet`, and no variables but `env`; any failure ends it. */
export function startShell(t, script, { env, cwd = scratchFolder('home') } = {}) {
  const bin = scratchFolder('bin');
  symlinkSync(BINARY, join(bin, 'hookfleet'));
  const PATH = [bin, dirname(postgresProgram('psql')), process.env.PATH].join(':');
  const shell = new Process(['bash', '-eo', 'pipefail', '-c', script], {
    env: { HOME: cwd, PATH, ...env }, cwd, orphanSignal: 'SIGTERM',
  });
  t.after(() => shell.kill());
  return shell;
}

/** Runs a page's commands, which must succeed. Returns what they printed. */
export async function runShell(t, script, options) {
  const shell = startShell(t, script, options);
  assert.equal((await shell.ended(120)).code, 0, `${script}\n${shell.output}`);
  return shell.stdout;
}
