import { spawn } from 'node:child_process';
import { readFileSync, readdirSync } from 'node:fs';

import { until } from './wait.js';

function statusOf(pid) {
  try {
    const [state, parent] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').pop().split(' ');
    return { state, parent: Number(parent) };
  } catch {
    return null;
  }
}

export const isAlive = (pid) => (statusOf(pid)?.state ?? 'Z') !== 'Z';

export function childrenOf(pid) {
  const pids = readdirSync('/proc').map(Number).filter(Boolean);
  return pids.filter((other) => statusOf(other)?.parent === pid);
}

function signalIfAlive(pid, signal) {
  try {
    process.kill(pid, signal);
  } catch (error) {
    if (error.code !== 'ESRCH') throw error;
  }
}

/** A child whose output is kept, and which the kernel ends if the test's own process dies. */
export class Process {
  stdout = '';
  stderr = '';
  /** Both streams, in the order that they came. */
  output = '';
  /** `{code, signal}` once it has ended. */
  ending = null;
  signalsSent = new Set();
  #frozen = [];

  /** `user` is `{uid, gid}`. `orphanSignal` is what it gets when the test's process dies. */
  constructor(command, { env, cwd, input, user, orphanSignal = 'SIGKILL' } = {}) {
    const identity = user ? [`--reuid=${user.uid}`, `--regid=${user.gid}`, '--clear-groups'] : [];
    // Not into setpriv: libfaketime leaves files in /dev/shm when its process is replaced.
    const { LD_PRELOAD, ...unloaded } = env ?? process.env;
    const preload = LD_PRELOAD ? ['env', `LD_PRELOAD=${LD_PRELOAD}`] : [];
    const words = [...identity, `--pdeathsig=${orphanSignal}`, '--', ...preload, ...command.map(String)];
    const child = spawn('setpriv', words, { env: unloaded, cwd, detached: true });
    this.command = command;
    this.pid = child.pid;
    // Waits are polls, so this only keeps a child that a failed test left behind from hanging the run.
    for (const handle of [child, child.stdout, child.stderr]) handle.unref();
    for (const stream of ['stdout', 'stderr']) {
      child[stream].setEncoding('utf8').on('data', (text) => {
        this[stream] += text;
        this.output += text;
      });
    }
    child.stdin.on('error', () => {}).end(input); // it need not read its input
    child.on('close', (code, signal) => (this.ending = { code, signal }));
  }

  get running() {
    return !this.ending;
  }

  signal(signal) {
    this.signalsSent.add(signal);
    if (this.running) signalIfAlive(this.pid, signal);
  }

  /** Waits for it to end, and returns `{code, signal}`. */
  ended(seconds = 60) {
    return until(`${this.command.join(' ')} to end`, () => this.ending, { seconds, everyMs: 5 });
  }

  /** Like until(), but fails at once, with its output, if the process ends first. */
  until(what, probe, options) {
    const probeWhileRunning = async () => {
      const ended = !this.running;
      const found = await probe();
      if (!found && ended) throw new Error(`ended before ${what}:\n${this.output}`);
      return found;
    };
    return until(what, probeWhileRunning, options);
  }

  /** Signals it and waits. One that will not end is killed, and that is an error. */
  async stop(signal = 'SIGTERM') {
    this.thaw();
    this.signal(signal);
    try {
      return await this.ended();
    } catch (error) {
      await this.kill();
      throw error;
    }
  }

  /** Kills it and its children, with no chance to tidy up. */
  async kill() {
    this.freeze();
    this.signalsSent.add('SIGKILL');
    for (const pid of this.#frozen.splice(0)) signalIfAlive(pid, 'SIGKILL');
    return this.ended();
  }

  /** Halts it and its children. Their sockets stay open and silent, as on a hung host. */
  freeze() {
    if (!this.running) return;
    signalIfAlive(this.pid, 'SIGSTOP');
    this.#frozen = [this.pid, ...childrenOf(this.pid)];
    for (const pid of this.#frozen) signalIfAlive(pid, 'SIGSTOP');
  }

  thaw() {
    for (const pid of this.#frozen.splice(0)) signalIfAlive(pid, 'SIGCONT');
  }
}

/** Runs a command to its end. Returns `{code, signal, stdout, stderr}`. */
export async function run(command, options) {
  const child = new Process(command, options);
  try {
    return { ...(await child.ended(120)), stdout: child.stdout, stderr: child.stderr };
  } finally {
    await child.kill();
  }
}

/** Runs a command that must succeed. Returns its output, less the last line's end. */
export async function outputOf(command, options) {
  const { code, stdout, stderr } = await run(command, options);
  if (code !== 0) throw new Error(`${command[0]} failed: ${stderr}${stdout}`);
  return stdout.replace(/\n$/, '');
}
