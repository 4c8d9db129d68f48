// What a process has used, from /proc.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';

import { childrenOf } from '../e2e/support/index.js';

const ticksPerSecond = Number(execFileSync('getconf', ['CLK_TCK']));

/** Seconds of CPU used by a process and its children, living or reaped. */
export function cpuSeconds(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1).split(' ');
    const own = fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0) / ticksPerSecond;
    return childrenOf(pid).reduce((sum, child) => sum + cpuSeconds(child), own);
  } catch (error) {
    if (error.code === 'ENOENT' || error.code === 'ESRCH') return 0; // its parent now counts it
    throw error;
  }
}

/** Resident memory in MiB: `VmHWM` at its peak, or `RssAnon` for what no file backs. */
export function memoryOf(pid, field) {
  return Number(readFileSync(`/proc/${pid}/status`, 'utf8').match(`${field}:\\s*(\\d+)`)[1]) / 1024;
}
