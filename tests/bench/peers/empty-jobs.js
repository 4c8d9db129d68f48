// Queues COUNT empty jobs, drains them with one worker process, and prints the jobs per second.
//
//   node empty-jobs.js bullmq|graphile COUNT
import { EventEmitter } from 'node:events';

import { Queue, Worker } from 'bullmq';
import { Logger, makeWorkerUtils, run } from 'graphile-worker';

const count = Number(process.argv[3]);
const concurrency = Number(process.env.CONCURRENCY);

/** Starts the clock. Returns what to call as each job ends. */
function timer() {
  const began = performance.now();
  let done = 0;
  return () => {
    if (++done < count) return;
    console.log(count / ((performance.now() - began) / 1000));
    process.exit(0);
  };
}

async function bullmq() {
  const connection = { host: '127.0.0.1', port: Number(process.env.REDIS_PORT) };
  const queue = new Queue('noop', { connection, defaultJobOptions: { removeOnComplete: true } });
  for (let left = count; left > 0; left -= 1000) await queue.addBulk(Array(Math.min(left, 1000)).fill({ name: 'noop', data: {} }));
  new Worker('noop', async () => {}, { connection, concurrency }).on('completed', timer());
}

async function graphile() {
  const options = { connectionString: process.env.DATABASE_URL, logger: new Logger(() => () => {}) };
  const utils = await makeWorkerUtils(options);
  await utils.migrate();
  for (let left = count; left > 0; left -= 1000) await utils.addJobs(Array(Math.min(left, 1000)).fill({ identifier: 'noop', payload: {} }));
  await utils.withPgClient((client) => client.query('VACUUM ANALYZE'));
  const worker = { localQueue: { size: 500 }, completeJobBatchDelay: 0, failJobBatchDelay: 0 };
  const events = new EventEmitter().on('job:complete', timer());
  await run({ ...options, concurrency, events, taskList: { noop: async () => {} }, preset: { worker } });
}

await { bullmq, graphile }[process.argv[2]]();
