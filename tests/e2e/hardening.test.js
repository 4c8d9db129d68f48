import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';

import { BINARY } from './support/index.js';
import { outputOf } from './support/process.js';

/* eslint-disable no-control-regex */
/** Instructions that only those flags make, as GCC and Clang encode them on x86-64. */
const BRANCH_TARGET = /\xf3\x0f\x1e\xfa/g;
const STACK_PROBE = /\x48\x81\xec\0\x10\0\0\x48(\x83\x0c|\xc7\x04)\x24\0/;

test('the program is hardened', async () => {
  const words = ['readelf', '--wide', '--program-headers', '--dynamic', '--dyn-syms', BINARY];
  const elf = await outputOf(words, { env: { PATH: process.env.PATH } });
  assert.match(elf, /Flags:.* NOW .*PIE/);
  assert.match(elf, /GNU_RELRO/);
  assert.match(elf, /GNU_STACK.* RW /);
  assert.match(elf, /__stack_chk_fail/);
  assert.match(elf, /__v?snprintf_chk|__asan_init/, 'it is neither fortified nor sanitized');

  if (process.arch === 'x64') {
    const code = readFileSync(BINARY, 'latin1');
    assert.ok(code.match(BRANCH_TARGET).length > 100, 'it has no branch protection');
    assert.ok(STACK_PROBE.test(code), 'it has no protection from stack clashes');
  }
});
