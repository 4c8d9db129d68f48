// All that a test needs, in one import.
export { Authority } from './certificates.js';
export { draft, op, recordType } from './changes.js';
export { Client } from './client.js';
export { Cluster } from './cluster.js';
export { BINARY, Fleet, OPERATOR_KEY, fleetForSuite, fleetForTest } from './fleet.js';
export { request } from './http.js';
export { Pancake, lead } from './pancake.js';
export { PancakeApi, minutesAgo } from './pancake-api.js';
export { PgBouncer } from './pgbouncer.js';
export { freePort } from './ports.js';
export { Postgres } from './postgres.js';
export { Process, childrenOf, isAlive, run } from './process.js';
export { Receiver } from './receiver.js';
export { Redis } from './redis.js';
export { scratchFolder } from './scratch.js';
export { SentinelGroup } from './sentinel.js';
export { inParallel, range, sleep, until } from './wait.js';
export { WebhookLoad } from './webhook-load.js';
