import assert from 'node:assert/strict';
import { test } from 'node:test';

import { freePort } from '../support/index.js';
import { blocksOf, runShell } from '../support/manual.js';

test("the GitHub guide's commands do what it says", async (t) => {
  // The first block installs and builds, which has been done by now.
  const [build, ...steps] = blocksOf('guide-github.md');
  assert.match(build, /^ops\/build build$/m);

  const keysAreHidden = `
    echo '{"command": ["ls", "-A", "../data"]}' > runners/peek.json
    id=$(api /jobs -d '{"type": "run.peek"}' | jq -r .data.id)
    until api "/jobs/$id" | jq -ce '.data | select(.state != "queued") | [.type, .state, .result]'; do sleep 0.2; done
  `;
  const script = [...steps.slice(0, -1), keysAreHidden, steps.at(-1)].join('\n');
  const env = { HOOKFLEET_LISTEN: `127.0.0.1:${await freePort()}` };
  const printed = await runShell(t, `trap 'kill $! 2>/dev/null || true' EXIT\n${script}`, { env });

  assert.ok(printed.includes(`accepted\naccepted\n${blocksOf('guide-github.md', 'text')[0]}`), printed);
  assert.ok(printed.includes('["run.peek","succeeded",null]'), printed);
});
