import { Receiver } from './receiver.js';

/** A zone-less UTC time, as Pancake writes them. */
export const minutesAgo = (minutes) => new Date(Date.now() - minutes * 60_000).toISOString().slice(0, 19);

/**
 * Pancake's REST API for workspace 1, on loopback. `intercept(call)` may be async, and may return
 * an answer of its own as `{status, headers, json}`.
 */
export class PancakeApi {
  key = 'the key/of+the&workspace';
  sources = [{ id: 'src-0', name: 'Facebook', parent_id: null, is_removed: false }];
  tags = [{ id: '1_1', text: 'VIP' }];
  records = [];
  obeysFilter = true;
  intercept = () => {};
  /** Each is `{path, query, headers}`, where the path is the part after the workspace. */
  calls = [];

  static async forTest(t) {
    const double = new PancakeApi();
    double.url = `${(await Receiver.forTest(t, (request) => double.#serve(request))).url}/api`;
    return double;
  }

  /** What Pancake.connect() needs to use it. */
  get fields() {
    return { baseUrl: this.url, secrets: { apiKey: this.key } };
  }

  async #serve(request) {
    const { pathname, searchParams } = new URL(request.path, this.url);
    const call = { path: pathname.replace('/api/workspaces/1/', ''), query: Object.fromEntries(searchParams), headers: request.headers };
    this.calls.push(call);
    const { status = 200, headers, json } = (await this.intercept(call)) ?? this.#answer(call);
    return { status, headers, body: JSON.stringify(json) };
  }

  #answer({ path, query }) {
    if (query.api_key !== this.key) return { json: { success: false, message: { error: `invalid api_key ${query.api_key}` } } };
    if (path === 'sources') return { json: { success: true, data: this.sources } };
    if (path === 'pages/pancake_tags') return { json: { success: true, data: this.tags } };
    if (path !== 'lead/records') return { status: 404, json: { success: false, message: 'not found' } };

    const [from, to] = JSON.parse(query.filter).fields[0].value;
    const chosen = this.records.filter(({ modified_on: time }) => !this.obeysFilter || (time >= from && time <= to));
    const start = Number(query.cursor?.slice(3) ?? 0);
    const cursor = start + 30 < chosen.length ? `+/=${start + 30}` : null;
    return { json: { success: true, data: { entries: chosen.slice(start, start + 30), cursor } } };
  }
}
