import { until } from './wait.js';

/** Makes the job type `sql.frail`, which fails for each tenant until mend() is called for it. */
export function defineFrail(fleet) {
  return fleet.sql(`
    CREATE SCHEMA IF NOT EXISTS hookfleet_jobs;
    CREATE TABLE public.mended (slug text PRIMARY KEY);
    CREATE FUNCTION hookfleet_jobs.frail(tenant text, args jsonb) RETURNS int LANGUAGE plpgsql AS $$ BEGIN
      IF NOT EXISTS (SELECT FROM public.mended WHERE slug = tenant) THEN RAISE E'not \\x1b[2J mended'; END IF;
      RETURN length(args ->> 'text');
    END $$`);
}

export const mend = (fleet, api) => fleet.sql(`INSERT INTO public.mended VALUES ('${api.slug}')`);

/** Makes a job that dies, and returns its id once it is in the DLQ. */
export async function deadJob(api, fields) {
  const { id } = await api.post('/jobs', { type: 'sql.frail', maxAttempts: 1, ...fields });
  await until('its death', async () => (await api.call('GET', `/dlq/${id}`)).status === 200);
  return id;
}

/** Writes what that many dead `sql.frail` jobs of the default queue leave behind. */
export async function buryMany(fleet, api, count) {
  const script = `for n = 1, ARGV[2] do
    local id = string.format('%s-0000-7000-8000-%012x', ARGV[3], n)
    local job = string.format('{"id":"%s","type":"sql.frail","tenant":"%s","hasRow":true,"maxAttempts":1,"failures":1,"args":{}}', id, ARGV[1])
    redis.call('HSET', KEYS[2], id,
      redis.call('XADD', KEYS[1], '*', 'id', id, 'type', 'sql.frail', 'tenant', ARGV[1], 'error', 'broken', 'job', job))
  end`;
  const prefix = await fleet.sql(`SELECT left(md5('${api.slug}'), 8)`);
  await fleet.sql(`
    INSERT INTO hookfleet.jobs (id, tenant_id, created_at, finished_at, attempts, max_attempts, state, type, queue, args)
    SELECT ('${prefix}-0000-7000-8000-' || lpad(to_hex(n), 12, '0'))::uuid, id, now(), now(), 1, 1, 'dead', 'sql.frail', 'default', '{}'
    FROM hookfleet.tenants, generate_series(1, ${count}) AS n WHERE slug = '${api.slug}'`);
  await fleet.redis('EVAL', script, 2, 'hf:{default}:dead', 'hf:{default}:dead-ids', api.slug, count, prefix);
}
