import { Receiver } from './receiver.js';
import { until } from './wait.js';

/** A tenant with one endpoint, whose receiver answers as told. */
export async function subscriber(t, fleet, answer, fields) {
  const [api, receiver] = await Promise.all([fleet.tenant(), Receiver.forTest(t, answer)]);
  const endpoint = await api.post('/endpoints', { url: `${receiver.url}/in?key=hush`, topics: ['*'], ...fields });
  const publish = (count = 1) => fleet.sql(`SELECT hookfleet.publish(id, 'job.failed', json_build_object('n', n))
    FROM hookfleet.tenants, generate_series(1, ${count}) AS n WHERE slug = '${api.slug}'`);
  const newest = (state, holds = () => true) => until(`a delivery that is ${state}`, async () => {
    const [delivery] = await api.get('/deliveries', { limit: 1 });
    return delivery?.state === state && holds(delivery) && delivery;
  });
  const runJob = async (args, fields) => {
    const { id } = await api.post('/jobs', { type: 'http', args: { endpointId: endpoint.id, ...args }, ...fields });
    return until('the job to end', async () => {
      const job = await api.get(`/jobs/${id}`);
      return job.state !== 'queued' && job;
    });
  };
  return { api, receiver, endpoint, publish, newest, runJob };
}
