import { spawn } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

let root;

export function remove(path) {
  rmSync(path, { recursive: true, force: true, maxRetries: 10 });
}

/** The janitor's input ends when this process does, even by SIGKILL, which no handler sees. */
function removeWhenWeAreGone(path) {
  const script = 'read -r _; for _ in 1 2 3; do sleep 1; rm -rf "$0" && break; done';
  const janitor = spawn('sh', ['-c', script, path], {
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  janitor.unref();
  janitor.stdin.unref();
  process.on('exit', () => {
    remove(path);
    janitor.kill();
  });
}

/** A new, private folder that lasts no longer than this process. */
export function scratchFolder(name = 'scratch') {
  if (!root) {
    root = mkdtempSync(join(tmpdir(), 'hookfleet-test-'));
    chmodSync(root, 0o755); // Postgres or a sandbox may run as another user
    removeWhenWeAreGone(root);
  }
  return mkdtempSync(join(root, `${name}-`));
}
