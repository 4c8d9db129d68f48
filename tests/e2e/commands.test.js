import assert from 'node:assert/strict';
import { randomInt, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, copyFileSync, existsSync, mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { before, describe, it } from 'node:test';

import { BINARY, OPERATOR_KEY, Process, fleetForSuite, isAlive, run as runToEnd, scratchFolder, until } from './support/index.js';

const NOBODY = { uid: 65534, gid: 65534 };
const PATH = '/usr/bin:/bin';

/** One that any user may write in, so that only the sandbox stands in a command's way. */
function openFolder(name) {
  const folder = scratchFolder(name);
  chmodSync(folder, 0o777);
  return folder;
}

function sleepersFor(seconds) {
  return readdirSync('/proc').filter((pid) => {
    try {
      return readFileSync(`/proc/${pid}/cmdline`, 'utf8') === `sleep\0${seconds}\0` && isAlive(pid);
    } catch {
      return false;
    }
  });
}

/** A script whose two descendants leave its session and ignore SIGTERM, and a wait for so many. */
function family(then = 'wait') {
  const seconds = `100.${randomInt(1e9)}`;
  return {
    script: `trap '' TERM; (setsid sleep ${seconds} &); sleep ${seconds} & ${then}`,
    counts: (count) => until(`${count} descendants`, () => sleepersFor(seconds).length === count),
  };
}

describe('commands', () => {
  const [runners, hidden] = [openFolder('runners'), openFolder('private')];
  const fleet = fleetForSuite({ roles: ['ingress'], settings: { HOOKFLEET_RUNNERS: runners, HOOKFLEET_PRIVATE_FOLDER: hidden } });
  const binary = join(openFolder('bin'), 'hookfleet');
  let api;

  before(async () => {
    api = await fleet.tenant();
    copyFileSync(BINARY, binary);
    writeFileSync(join(hidden, 'env'), OPERATOR_KEY);
  });

  /** A worker for one queue, which has inherited a descriptor that it knows nothing of. */
  function startWorker(queue, user, path = PATH) {
    const env = { PATH: process.env.PATH, ...fleet.settings, HOOKFLEET_DRAIN_MS: 100 };
    const words = ['/bin/sh', '-c', 'PATH=$0 exec "$@" 9</dev/null', path, binary, 'worker', '--queues', queue];
    const worker = Object.assign(new Process(words, { env, user, cwd: '/' }), { name: 'worker', isRole: true });
    fleet.processes.push(worker);
    return worker;
  }

  /** Writes a runner's file. Text is a shell script. Returns the job's type. */
  function runner(command, fields) {
    const name = randomUUID();
    const words = typeof command === 'string' ? ['sh', '-c', command] : command;
    writeFileSync(join(runners, `${name}.json`), JSON.stringify({ command: words, ...fields }));
    return `run.${name}`;
  }

  const ended = (id) =>
    until('the job to end', async () => {
      const job = await api.get(`/jobs/${id}`);
      return job.state !== 'queued' && job;
    });

  for (const user of process.getuid() === 0 ? [undefined, NOBODY] : [undefined]) {
    describe(user ? 'as nobody' : 'as whoever runs the tests', { concurrency: 4 }, () => {
      const queue = `q${user?.uid ?? ''}`;
      const start = async (type, job) => (await api.post('/jobs', { type, queue, maxAttempts: 1, ...job })).id;
      const run = async (command, fields, job) => ended(await start(runner(command, fields), job));
      const resultOf = async (...all) => {
        const job = await run(...all);
        assert.equal(job.state, 'succeeded', job.error);
        return job.result;
      };
      const errorOf = async (...all) => {
        const job = await run(...all);
        assert.equal(job.state, 'dead');
        return job.error;
      };

      before(() => startWorker(queue, user));

      it('gives args on stdin, and keeps stdout as JSON or text', async () => {
        const args = { say: 'xin chào; $(id)', long: 'x'.repeat(200_000) };
        assert.deepEqual(await resultOf(['cat'], {}, { args }), args);
        assert.equal(await resultOf(['true'], {}, { args }), null);
        assert.equal(await resultOf(['printf', 'a\\377\\000 %s', '$HOME *']), 'a\uFFFD\uFFFD $HOME *');
      });

      it('retries a failure under one id, and keeps the end of stderr', async () => {
        const script = 'seq 100000 >&2; echo "$HOOKFLEET_JOB_ID try $HOOKFLEET_ATTEMPT" >&2; exit 3';
        const job = await run(script, {}, { maxAttempts: 2 });
        assert.match(job.error, new RegExp(`^the command exited with status 3: .{1000,2100}${job.id} try 2$`, 's'));
        assert.match(await errorOf('kill -SEGV $$'), /status 139/);
        assert.match(await errorOf(['no-such-program']), /status 127: .*no-such-program/);
      });

      it('passes on no variable, descriptor, ignored signal or capability', async () => {
        const variables = (await resultOf(['env'], { env: { OWN: 'mine' } })).trim().split('\n');
        const names = variables.map((line) => line.split('=')[0]).filter((name) => !['_', 'SHLVL', 'OLDPWD'].includes(name));
        assert.equal(names.sort().join(' '), 'HOME HOOKFLEET_ATTEMPT HOOKFLEET_JOB_ID HOOKFLEET_TENANT LANG OWN PATH PWD TMPDIR TRACEPARENT');
        assert.equal(await resultOf('ls /proc/$$/fd; exit'), '0\n1\n2\n');
        const status = await resultOf(['cat', '/proc/self/status']);
        for (const name of ['SigBlk', 'CapEff']) assert.match(status, new RegExp(`${name}:\t0+\n`));
        assert.match(status, /SigIgn:\t\w{8}[08]0{7}\n/); // glibc keeps two signals to itself
      });

      it("shows nothing of the worker in /proc, nor the fleet's folder", async () => {
        const seen = await resultOf(`cat /proc/*/environ /proc/*/cmdline '${hidden}/env' /proc/*/root'${hidden}/env' | tr '\\0' ' '`);
        assert.match(seen, /HOOKFLEET_JOB_ID/);
        for (const secret of [OPERATOR_KEY, 'DATABASE_URL', '--queues']) assert.ok(!seen.includes(secret), secret);
      });

      it('writes only where its profile says', async () => {
        const [granted, other] = [openFolder('granted'), openFolder('other')];
        const script = `for f in '${granted}' '${other}' . /dev '${hidden}' "$TMPDIR"; do touch "$f/x" && printf y || printf n; done`;
        assert.equal(await resultOf(script, { profile: { write: [granted] } }), 'ynnnny');
        assert.deepEqual([granted, other].map((folder) => existsSync(join(folder, 'x'))), [true, false]);
        assert.equal(await resultOf(`touch '${other}/x' && printf y`), 'y');
        assert.match(await errorOf('true', { profile: { write: ['missing'] } }), /profile\.write\[0\] cannot be found/);
      });

      it('has a network only if its profile says', async (t) => {
        const path = join(openFolder('socket'), 's');
        const servers = [{ host: '127.0.0.1', port: 0 }, { path, writableAll: true }].map((address) =>
          createServer((socket) => socket.on('error', () => {}).end()).listen(address),
        );
        t.after(() => servers.forEach((server) => server.close()));
        await Promise.all(servers.map((server) => once(server, 'listening')));
        const script = `use IO::Socket; print IO::Socket::INET->new("127.0.0.1:${servers[0].address().port}") ? "y" : "n",
          IO::Socket::UNIX->new(Peer => "${path}") ? "y" : "n"`;
        for (const [profile, reached] of [[undefined, 'yy'], [{ network: true }, 'yy'], [{}, 'nn']])
          assert.equal(await resultOf(['perl', '-e', script], { profile }), reached);
      });

      it('limits the memory of each process, and of all together', async () => {
        const take = (mib, then = '') => `perl -e 'vec($m, ${mib} << 20, 8) = 1; $m =~ tr/\\0/x/; ${then}'`;
        const profile = { memoryMib: 48 };
        assert.equal(await resultOf(take(20, 'select undef, undef, undef, 0.3; print "y"'), { profile }), 'y');
        assert.equal(await resultOf('dd if=/dev/null bs=100M && printf y', { profile }), 'y'); // reserved, and never touched
        assert.match(await errorOf(take(600), { profile }), /Out of memory/);
        const crowd = `for n in 1 2 3 4; do ${take(20, 'sleep 100')} & done; wait`;
        assert.equal(await errorOf(crowd, { profile }), 'the command used more than 48 MiB of memory');
      });

      it('limits the CPU time and the number of all its processes, and charges nothing for a wait', async () => {
        assert.equal(await resultOf('sleep 0.8 & sleep 0.8; wait; printf y', { profile: { cpuSeconds: 0.5, processes: 3 } }), 'y');
        assert.equal(await errorOf('while :; do seq 200000 >/dev/null; done', { profile: { cpuSeconds: 0.2 } }), 'the command used more than 0.2 s of CPU time');
        assert.equal(await errorOf('for n in 1 2 3; do sleep 100 & done; wait', { profile: { processes: 3 } }), 'the command had more than 3 processes');
      });

      it('lets a command signal its own process group', async () => {
        assert.equal(await resultOf('trap "" TERM; kill 0; sleep 0.2; printf y'), 'y');
      });

      it('limits the output', async () => {
        const profile = { outputKib: 1 };
        assert.equal((await resultOf('yes | head -c 1024', { profile })).length, 1024);
        assert.equal(await errorOf('yes | head -c 1025', { profile }), 'the command wrote more than 1 KiB of output');
        assert.match(await errorOf(['yes']), /more than 1024 KiB/);
      });

      it('leaves no descendant after its end, a timeout or a cancellation', async () => {
        const gate = join(openFolder('gate'), 'open');
        const [done, late, cancelled] = [family(`until [ -e '${gate}' ]; do sleep 0.05; done`), family(), family()];
        const ids = [await start(runner(done.script)), await start(runner(cancelled.script))];
        await Promise.all([done.counts(2), cancelled.counts(2)]);
        writeFileSync(gate, '');
        await api.post(`/jobs/${ids[1]}/cancel`);
        assert.equal(await errorOf(late.script, { timeoutSeconds: 0.5 }, { timeoutSeconds: 60 }), 'the command timed out after 0.5 s');
        assert.deepEqual([(await ended(ids[0])).state, (await ended(ids[1])).state], ['succeeded', 'cancelled']);
        for (const each of [done, late, cancelled]) await each.counts(0);
      });

      it('dies with its worker, and runs again without losing an attempt', async () => {
        const { script, counts } = family();
        const id = await start(runner(script), { queue: `${queue}-doomed` });
        for (const signal of ['SIGTERM', 'SIGKILL']) {
          const worker = startWorker(`${queue}-doomed`, user);
          await counts(2);
          await worker.stop(signal);
          await counts(0);
        }
        const { state, attempts } = await api.get(`/jobs/${id}`);
        assert.deepEqual([state, attempts], ['queued', 0]);
      });
    });
  }

  it("holds a job to its own timeout, where that is shorter than the runner's", async () => {
    const { id } = await api.post('/jobs', { type: runner('sleep 100'), queue: 'q', timeoutSeconds: 1, maxAttempts: 1 });
    assert.equal((await ended(id)).error, 'the command timed out after 1 s');
  });

  it("refuses an unknown runner, a bad file and another tenant's, at the API and from an inbox", async () => {
    const cases = [
      ['run.missing', /no runner missing\.json in HOOKFLEET_RUNNERS/],
      [runner('true', { tenants: ['another'] }), /that this tenant may call/],
      [runner('true', { profile: { netwrok: true } }), /\.json is wrong: profile\.netwrok is not a field/],
    ];
    for (const [type, message] of cases) {
      const { status, json } = await api.call('POST', '/jobs', { type });
      assert.equal(status, 400);
      assert.match(json.error.message, message);
      await fleet.redis('RPUSH', 'hf:{q}:inbox', JSON.stringify({ type, tenant: api.slug }));
      const dead = await until('its death', async () => (await api.get('/jobs', { type, state: 'dead' }))[0]);
      assert.match(dead.error, message);
    }
    const { id } = await api.post('/jobs', { type: runner('true', { tenants: [api.slug] }), queue: 'q' });
    assert.equal((await ended(id)).state, 'succeeded');
  });

  it('lets other jobs pass the commands that wait for a place', async () => {
    await fleet.start(['worker', '--queues', 'full'], { HOOKFLEET_COMMANDS: 2, HOOKFLEET_DRAIN_MS: 100 });
    const type = runner('sleep 600', { timeoutSeconds: 600 });
    await api.post('/jobs/batch', { jobs: Array(100).fill({ type, queue: 'full' }) });
    const counts = async () => {
      const { running, ready } = await fleet.operator.get('/queues/full');
      return running === 2 && ready === 98;
    };
    await until('both places to be taken', counts);
    assert.equal((await ended((await api.post('/jobs', { type: 'noop', queue: 'full' })).id)).state, 'succeeded');
    await until('the commands to be as they were', counts);
  });

  it('runs nothing, and says why, on a host that has no sandbox', async () => {
    const tools = join(openFolder('tools'), 'bin');
    const proof = join(openFolder('proof'), 'ran');
    mkdirSync(tools);
    startWorker('bare', undefined, tools);
    const attempt = async () => {
      const type = runner(['/bin/touch', proof]);
      return (await ended((await api.post('/jobs', { type, queue: 'bare' })).id)).error;
    };
    assert.match(await attempt(), /install the package bubblewrap/);
    writeFileSync(join(tools, 'bwrap'), '#!/bin/sh\necho "bwrap: No permissions to create new namespace" >&2; exit 1', { mode: 0o755 });
    assert.match(await attempt(), /cannot sandbox the command, so it was not run: bwrap: No permissions/);
    assert.ok(!existsSync(proof));

    const examine = async (path) => {
      const words = ['/bin/sh', '-c', 'PATH=$0 exec "$@"', path, binary, 'doctor', '--json'];
      const { stdout } = await runToEnd(words, { env: { PATH: process.env.PATH, ...fleet.settings } });
      const { status, message } = JSON.parse(stdout).findings.find(({ check }) => check === 'sandbox');
      return `${status}: ${message}`;
    };
    assert.match(await examine(tools), /^problem: .*bwrap: No permissions/);
    assert.match(await examine(PATH), /^ok: this user can run/);
  });
});
