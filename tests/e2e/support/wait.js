import { setTimeout as sleep } from 'node:timers/promises';

export { sleep };

/** Polls `probe` and returns its first truthy result. The limit is generous: machines are busy. */
export async function until(what, probe, { seconds = 30, everyMs = 25 } = {}) {
  const deadline = performance.now() + seconds * 1000;
  for (;;) {
    const found = await probe();
    if (found) return found;
    if (performance.now() > deadline) throw new Error(`waited ${seconds} s for ${what}`);
    await sleep(everyMs);
  }
}

export const range = (count) => Array.from({ length: count }, (_, index) => index);

/** Maps `items` through `action`, `width` at a time. The results keep their order. */
export async function inParallel(items, action, width = 16) {
  const results = [];
  let next = 0;
  const drain = async () => {
    while (next < items.length) {
      const index = next++;
      results[index] = await action(items[index], index);
    }
  };
  await Promise.all(range(width).map(drain));
  return results;
}
