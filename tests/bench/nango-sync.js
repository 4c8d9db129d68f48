// A sync from the Nango double: its time and the worker's peak memory, and then the same sync
// with the worker killed half-way.
//
//   node tests/bench/nango-sync.js [RECORDS]
//
// It exits with 1 if a record is lost or doubled, or the first takes 30 s per 100,000 or 100 MB.
import { readFileSync } from 'node:fs';

import { Fleet, Nango, range, recordType, until } from '../e2e/support/index.js';

const LIMIT_MB = 100;
const count = Number(process.argv[2] ?? 100_000);
const limitSeconds = 30 * Math.max(1, count / 100_000);
const FIELDS = { email: 'string', name: 'string', city: 'string', score: 'number', subscribed: 'boolean', seenAt: 'date', tags: 'json' };

const contact = (n) => ({
  id: `contact-${n}`, email: `${n}@example.com`, name: `Khách ${n}`, city: 'Huế', score: n, subscribed: n % 2 === 0,
  seenAt: '2026-03-08T07:00:00Z', tags: ['lead', 'web'], notes: 'No field takes this. '.repeat(10),
});

const peakMegabytes = ({ pid }) => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024 / 1e6;

/** Syncs into a new tenant. Returns the seconds that it took, and whether each record was stored once. */
async function sync(fleet, nango) {
  const api = await fleet.tenant();
  await recordType(api, 'person', FIELDS);
  const { id, path, remote } = await nango.connect(fleet, api, { config: { models: { Contact: 'person' } } });
  remote.put('Contact', range(count).map(contact));

  const started = performance.now();
  await nango.notify(fleet, remote, { type: 'sync', model: 'Contact' });
  await until('the sync', async () => (await api.get(path)).lastSyncStatus === 'success', { seconds: 20 * limitSeconds, everyMs: 100 });
  const seconds = (performance.now() - started) / 1000;

  const [{ stored, intact }] = await fleet.rows(`
    SELECT count(*) AS stored, count(DISTINCT source_external_id) FILTER (
      WHERE sync_version = 1 AND source_external_id = 'contact-' || (synced ->> 'score')) AS intact
    FROM hookfleet.entities WHERE connection_id = '${id}'`);
  return { seconds, isExact: stored === count && intact === count, summary: `${count - intact} lost, ${stored - intact} doubled` };
}

const [fleet, nango] = [new Fleet(), await new Nango().listen()];
try {
  await fleet.open({ settings: nango.settings, postgres: { fsync: 'on' } });
  nango.mostPerPage = Math.ceil(count / 4);
  const whole = await sync(fleet, nango);
  const megabytes = peakMegabytes(fleet.running('worker')[0]);
  const pages = nango.requests.filter(({ url }) => url.pathname === '/records').length;
  console.log(`${count} records in ${pages} pages: ${whole.seconds.toFixed(1)} s, worker's peak ${megabytes.toFixed(0)} MB, ${whole.summary}`);

  let asked = 0;
  nango.intercept = ({ url }) => {
    // A moment later, so that it dies while storing the page rather than while waiting for it.
    if (url.pathname === '/records' && ++asked === Math.ceil(pages / 2)) {
      setTimeout(() => fleet.stop('worker', 'SIGKILL').then(() => fleet.start('worker')), 500 * whole.seconds / pages);
    }
  };
  const cut = await sync(fleet, nango);
  console.log(`killed half-way: ${cut.seconds.toFixed(1)} s, ${asked - pages} page(s) fetched again, ${cut.summary}`);
  if (!whole.isExact || !cut.isExact || whole.seconds >= limitSeconds || megabytes >= LIMIT_MB) process.exitCode = 1;
} finally {
  await fleet.close().finally(() => nango.close());
}
