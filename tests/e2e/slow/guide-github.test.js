import assert from 'node:assert/strict';
import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';

import { BINARY, Process, freePort, scratchFolder } from '../support/index.js';

const guide = readFileSync(new URL('../../../docs/guide-github.md', import.meta.url), 'utf8');
const blocks = (language) => [...guide.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\`$`, 'gms'))].map((found) => found[1]);

test("the GitHub guide's commands do what it says", async (t) => {
  // The first block installs and builds, which has been done by now.
  const [build, ...steps] = blocks('sh');
  assert.match(build, /^ops\/build build$/m);
  const [home, bin] = [scratchFolder('home'), scratchFolder('bin')];
  symlinkSync(BINARY, join(bin, 'hookfleet'));

  const keysAreHidden = `
    echo '{"command": ["ls", "-A", "../data"]}' > runners/peek.json
    id=$(api /jobs -d '{"type": "run.peek"}' | jq -r .data.id)
    until api "/jobs/$id" | jq -ce '.data | select(.state != "queued") | [.type, .state, .result]'; do sleep 0.2; done
  `;
  const script = [...steps.slice(0, -1), keysAreHidden, steps.at(-1)].join('\n');
  const env = { HOME: home, PATH: `${bin}:${process.env.PATH}`, HOOKFLEET_LISTEN: `127.0.0.1:${await freePort()}` };
  const shell = new Process(['bash', '-ec', `trap 'kill $! 2>/dev/null || true' EXIT\n${script}`], { env, orphanSignal: 'SIGTERM' });
  t.after(() => shell.kill());

  assert.equal((await shell.ended(120)).code, 0, shell.output);
  assert.ok(shell.stdout.includes(`accepted\naccepted\n${blocks('text')[0]}`), shell.output);
  assert.ok(shell.stdout.includes('["run.peek","succeeded",null]'), shell.output);
});
