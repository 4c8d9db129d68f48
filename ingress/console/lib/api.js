// The console's only way to the fleet: the public API. Paths leave out `/api`.
import texts from '../texts.js';
import { redraw, withQuery } from './address.js';
import { parseExactly } from './json.js';
import { translator } from './language.js';
import { forgetSession, session } from './session.js';

/** @import {Data} from './dom.js' */

const t = translator(texts);
const RETRY_DELAYS_MS = [1000, 2000, 4000];
const TIMEOUT_MS = 40_000; // a call that waits for a worker takes up to 25 s
const PASSING_STATUSES = [0, 429, 503, 504];

export class ApiError extends Error {
  /** @param {number} status 0 if no answer came. @param {Data} details The reply's `error`. */
  constructor(status, details) {
    super(details.message);
    this.status = status;
    this.code = details.code;
    this.details = details;
  }
}

/**
 * @typedef {object} Options
 * @property {boolean} [retry] Whether a repeat is harmless, as it is for a GET, a PUT and a POST
 *   to a route that honours Idempotency-Key. Every try of one call carries the same key.
 * @property {Record<string, string>} [headers]
 */

/** crypto.randomUUID() is missing from a page that came over plain HTTP. */
export const randomKey = () => crypto.getRandomValues(new Uint32Array(4)).join('-');

/** @param {string} path @param {RequestInit} request @returns {Promise<Data>} */
async function send(path, request) {
  const response = await fetch(`/api${path}`, { ...request, signal: AbortSignal.timeout(TIMEOUT_MS) }).catch(() => {
    throw new ApiError(0, { code: 'UNREACHABLE', message: t('unreachable') });
  });
  const reply = await response.text().then(parseExactly).catch(() => null);
  if (response.ok && reply) return { ...reply, status: response.status };
  throw new ApiError(response.status, reply?.error ?? { message: t('oddReply', { status: response.status }) });
}

/**
 * Resolves to the whole reply, with its `status`, or throws an ApiError.
 * @param {string} method @param {string} path @param {unknown} [body] @param {Options} [options]
 */
export async function call(method, path, body, { retry = method === 'GET' || method === 'PUT', headers } = {}) {
  const request = {
    method,
    body: JSON.stringify(body),
    headers: {
      authorization: `Bearer ${session.key}`,
      'x-tenant-id': session.slug,
      ...(body !== undefined && { 'content-type': 'application/json' }),
      ...(method === 'POST' && { 'idempotency-key': randomKey() }),
      ...headers,
    },
  };
  for (let tries = 0; ; tries++) {
    try {
      return await send(path, request);
    } catch (error) {
      const { status } = /** @type {ApiError} */ (error);
      if (status === 401 && session.user) {
        forgetSession();
        redraw();
      }
      if (!retry || !PASSING_STATUSES.includes(status) || tries === RETRY_DELAYS_MS.length) throw error;
      await new Promise((wake) => setTimeout(wake, RETRY_DELAYS_MS[tries] * (0.75 + Math.random() / 2)));
    }
  }
}

/** @param {string} method @returns {(path: string, body?: unknown, options?: Options) => Promise<any>} */
const writer = (method) => async (path, body, options) => (await call(method, path, body, options)).data;

/** Each resolves to the reply's `data`. */
export const api = {
  /** @param {string} path @param {Data} [query] @param {Options} [options] @returns {Promise<any>} */
  get: async (path, query, options) => (await call('GET', withQuery(path, query), undefined, options)).data,
  post: writer('POST'),
  put: writer('PUT'),
  patch: writer('PATCH'),
  delete: writer('DELETE'),

  /** Every page of a list that is known to be short. @param {string} path @param {Data} [query] */
  async all(path, query) {
    /** @type {Data[]} */
    const rows = [];
    let cursor;
    do {
      const page = await call('GET', withQuery(path, { ...query, limit: 1000, cursor }));
      rows.push(...page.data);
      cursor = page.nextCursor;
    } while (cursor);
    return rows;
  },
};
