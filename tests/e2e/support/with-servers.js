// See tests/with-servers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';

import { Postgres } from './postgres.js';
import { Redis } from './redis.js';

const [postgres, redis] = await Promise.all([Postgres.start(), Redis.start()]);
const env = { ...process.env, DATABASE_URL: postgres.url, REDIS_URL: redis.url };
const child = spawn('setpriv', ['--pdeathsig=SIGKILL', '--', ...process.argv.slice(2)], {
  env,
  stdio: 'inherit',
});
process.on('SIGINT', () => {}); // the terminal sends it to the command too
process.on('SIGTERM', () => child.kill());

const [code] = await once(child, 'exit');
await Promise.all([postgres.close(), redis.close()]);
process.exitCode = code ?? 1;
