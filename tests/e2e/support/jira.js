import assert from 'node:assert/strict';
import { createHmac } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';

import { request } from './http.js';
import { Receiver } from './receiver.js';
import { until } from './wait.js';

export const START_FIELD = 'customfield_10015';
const EMAIL = 'bot@example.com';
const TOKEN = 'the-token-of-the-jira-double';
const SECRET = 'the+webhook/secret=of-jira';
const EPOCH = Date.UTC(2025, 0, 6, 12);
const ZONE_MS = -8 * 3600_000; // of the account

/** The nth sample issue: by default four hours, all on 12 March 2025. Each `second` is a later version. */
export function issue(n, person, { hours = 4, start = '2025-03-12', due = '2025-03-12', second = 0, done, project = 'IF', ...fields } = {}) {
  return {
    id: String(10000 + n),
    key: `${project}-${n}`,
    fields: {
      summary: `Sample task ${n}`,
      assignee: person ? { accountId: person } : null,
      updated: new Date(EPOCH + second * 1000 + ZONE_MS).toISOString().replace('Z', '-0800'),
      status: { name: done ? 'Done' : 'To Do', statusCategory: { key: done ? 'done' : 'new' } },
      timeoriginalestimate: Math.round(hours * 3600),
      duedate: due,
      [START_FIELD]: start,
      ...fields,
    },
  };
}

const json = (status, body, headers) => ({ status, headers, body: JSON.stringify(body) });
const complaint = (status, message) => json(status, { errorMessages: [message] });

function show({ id, key, fields }, wanted) {
  if (!wanted || wanted.join() === 'id') return { id };
  return { id, key, fields: Object.fromEntries(wanted.filter((name) => name in fields).map((name) => [name, fields[name]])) };
}

/** Jira's REST API on loopback, as 'cloud' or 'datacenter'. */
export class JiraSite extends Receiver {
  /** In the order of their `updated`. */
  issues = [];
  /** The bodies of the searches so far. */
  searches = [];
  tokenIsGood = true;
  pageSize = 40;
  /** Called before each search and each look-up of one issue. A reply that it returns is sent instead. */
  interfere = () => {};

  constructor(deployment = 'cloud') {
    super((incoming) => this.#serve(incoming));
    this.deployment = deployment;
  }

  /** Adds an issue or replaces it. It must be the latest. */
  edit(changed) {
    this.remove(changed.id);
    this.issues.push(changed);
  }

  remove(id) {
    this.issues = this.issues.filter((each) => each.id !== id);
  }

  async #serve({ path, headers, text }) {
    const isCloud = this.deployment === 'cloud';
    const { pathname, searchParams } = new URL(path, this.url);
    const route = pathname.replace(/^\/rest\/api\/[23]\//, '');
    const query = text ? JSON.parse(text) : {};
    if (route.startsWith('search')) this.searches.push(query);
    const instead = /^(search|issue)/.test(route) && (await this.interfere({ route, query }));
    if (instead) return instead;

    const expected = isCloud ? `Basic ${btoa(`${EMAIL}:${TOKEN}`)}` : `Bearer ${TOKEN}`;
    const isKnown = this.tokenIsGood && headers.authorization === expected;
    if (route === 'myself') return isKnown ? json(200, { displayName: 'Sample bot', timeZone: 'Etc/GMT+8' }) : 401;
    if (route.startsWith('issue/')) {
      const found = isKnown && this.issues.find(({ id }) => route === `issue/${id}`);
      return found ? json(200, show(found, searchParams.get('fields').split(','))) : complaint(404, 'No such issue');
    }
    if (!isKnown) {
      return isCloud ? json(200, { issues: [], isLast: true }, { 'x-seraph-loginreason': 'AUTHENTICATED_FAILED' }) : 401;
    }
    if (route === 'field') {
      return json(200, [
        { id: 'summary', name: 'Summary', schema: { type: 'string' } },
        { id: 'issuekey', name: 'Key' },
        { id: START_FIELD, name: 'Start date', schema: { type: 'date' } },
      ]);
    }
    if (route === (isCloud ? 'search/jql' : 'search')) return this.#search(query, isCloud);
    return complaint(isCloud && route === 'search' ? 410 : 404, 'No such route');
  }

  #firstSince(sinceMs, issues) {
    let [low, high] = [0, issues.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (Date.parse(issues[middle].fields.updated) < sinceMs) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  #search({ jql, fields, maxResults, startAt = 0, nextPageToken }, isCloud) {
    const parsed = /^(?:project in \(((?:"\w+"(?:, )?)+)\) AND )?updated >= (\d+) ORDER BY updated ASC/.exec(jql);
    if (!parsed) return complaint(400, 'Error in the JQL query');
    if (nextPageToken !== undefined && !/^after-\d+$/.test(nextPageToken)) return complaint(400, 'The token is invalid');
    const projects = parsed[1] && JSON.parse(`[${parsed[1]}]`);
    const all = projects ? this.issues.filter(({ key }) => projects.includes(key.split('-')[0])) : this.issues;
    const first = this.#firstSince(Number(parsed[2]), all);
    const offset = isCloud ? Number(nextPageToken?.slice(6) ?? 0) : startAt;
    const end = offset + Math.min(maxResults, this.pageSize);
    const issues = all.slice(first + offset, first + end).map((each) => show(each, fields));
    const total = all.length - first;
    if (!isCloud) return json(200, { startAt, total, issues });
    return json(200, end < total ? { issues, isLast: false, nextPageToken: `after-${end}` } : { issues, isLast: true });
  }
}

/** A Jira connection. Without a `site`, it only takes webhooks. */
export class Jira {
  secret = SECRET;
  token = TOKEN;
  #sentCount = 0;

  constructor(api, { id, webhookPath }) {
    Object.assign(this, { api, id, path: webhookPath });
  }

  static async connect(api, { site, config, ...fields } = {}) {
    const connection = await api.post('/integrations', {
      integration: 'jira',
      baseUrl: site?.url ?? 'https://jira.example.com',
      webhookEnabled: true,
      pollingEnabled: Boolean(site),
      config: { deployment: site?.deployment, email: EMAIL, startDateField: START_FIELD, ...config },
      secrets: { webhookSecret: SECRET, ...(site && { apiToken: TOKEN }) },
      ...fields,
    });
    return new Jira(api, connection);
  }

  /** A webhook's body. Each has a later `timestamp` than the one before. */
  body(changed, webhookEvent = 'jira:issue_updated') {
    return { webhookEvent, timestamp: EPOCH + ++this.#sentCount, issue: changed };
  }

  /** Signs and sends a webhook, and returns the reply. */
  send(body) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    const headers = { 'x-hub-signature': `sha256=${createHmac('sha256', SECRET).update(text).digest('hex')}` };
    return request('POST', this.api.url + this.path, { body: text, headers });
  }

  /** Sends a webhook while no other is under way, and returns the event that it became. */
  async event(body) {
    const newest = async () => (await this.api.get('/events', { connectionId: this.id, limit: 1 }))[0];
    const before = await newest();
    assert.equal((await this.send(body)).status, 200);
    return until('the event', async () => {
      const event = await newest();
      return event?.id !== before?.id && event;
    });
  }

  /** Tells of an issue, and returns the event's status. */
  async tell(changed, webhookEvent) {
    return (await this.event(this.body(changed, webhookEvent))).status;
  }

  async task(n) {
    return (await this.api.get('/external-tasks', { connectionId: this.id, issueId: 10000 + n }))[0];
  }

  sync() {
    return this.api.post(`/integrations/${this.id}/sync-now`);
  }
}

/** Adds a resource whose Jira id is its name, and returns its id. */
export async function person(api, name, fields) {
  return (await api.post('/resources', { name, externalIds: [name], ...fields })).id;
}

/** A person's days in March 2025 that have load, as `{12: [hard, soft, tasks, classification]}`. */
export async function loadOf(api, id) {
  const days = await api.get(`/resources/${id}/load`, { from: '2025-03-01', to: '2025-03-31' });
  return Object.fromEntries(days.filter((day) => day.totalLoadPercent > 0).map((day) => [
    Number(day.date.slice(8)),
    [day.hardLoadPercent, day.softLoadPercent, day.externalTaskLoadPercent, day.classification],
  ]));
}

export async function expectLoad(api, id, expected) {
  await until('the load', async () => isDeepStrictEqual(await loadOf(api, id), expected)).catch(() => {});
  assert.deepEqual(await loadOf(api, id), expected);
}
