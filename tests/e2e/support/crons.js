import { until } from './wait.js';

/** Runs the built-in cron of that name now, and returns its `lastRun` once it has ended. */
export async function runCron(api, name, path = '/crons') {
  const [{ id }] = await api.get(path, { name });
  const { jobId } = await api.post(`${path}/${id}/run`);
  return until(`the cron ${name}`, async () => {
    const { lastRun } = await api.get(`${path}/${id}`);
    return lastRun?.jobId === jobId && lastRun.state !== 'retrying' && lastRun;
  });
}

/** SQL for a new id that was made at the instant `time`, which is SQL too. */
export const idAt = (time) => `(left(hookfleet.first_id_at(${time})::text, 14) || substr(hookfleet.new_id()::text, 15))::uuid`;

/** Makes the events that meet a condition older by an interval, and their ids with them. */
export function ageEvents(fleet, condition, interval) {
  const back = `- interval '${interval}'`;
  return fleet.sql(`UPDATE hookfleet.events
    SET id = ${idAt(`received_at ${back}`)}, received_at = received_at ${back}, processed_at = processed_at ${back}
    WHERE ${condition}`);
}
