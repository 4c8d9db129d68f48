import { createHmac, randomUUID } from 'node:crypto';

import { sign as signAsGitHub } from '@octokit/webhooks-methods';
import { Webhook } from 'standardwebhooks';
import Stripe from 'stripe';

import { request } from './http.js';

const hmac = (secret, encoding, parts, hash = 'sha256') =>
  parts.reduce((mac, part) => mac.update(part), createHmac(hash, secret)).digest(encoding);
const seconds = (time) => Math.floor(time / 1000);

/** The headers of each scheme, by the vendor's own client where npm has one that works offline. */
export const SIGNERS = {
  standard: ({ secret, id, time, body }) => ({
    'webhook-id': id,
    'webhook-timestamp': seconds(time),
    'webhook-signature': new Webhook(secret).sign(id, time, body),
  }),
  github: async ({ secret, id, body }) => ({
    'x-github-delivery': id,
    'x-hub-signature-256': await signAsGitHub(secret, body),
  }),
  stripe: ({ secret, time, body }) => ({
    'stripe-signature': Stripe.webhooks.generateTestHeaderString({ secret, payload: body, timestamp: seconds(time) }),
  }),
  shopify: ({ secret, id, body }) => ({
    'x-shopify-webhook-id': id,
    'x-shopify-hmac-sha256': hmac(secret, 'base64', [body]),
  }),
  slack: ({ secret, time, body }) => ({
    'x-slack-request-timestamp': seconds(time),
    'x-slack-signature': `v0=${hmac(secret, 'hex', [`v0:${seconds(time)}:`, body])}`,
  }),
  hubspot: ({ secret, time, body, url }) => ({
    'x-hubspot-request-timestamp': time.getTime(),
    'x-hubspot-signature-v3': hmac(secret, 'base64', ['POST', url, body, String(time.getTime())]),
  }),
  zendesk: ({ secret, id, time, body }) => ({
    'x-zendesk-webhook-invocation-id': id,
    'x-zendesk-webhook-signature-timestamp': time.toISOString(),
    'x-zendesk-webhook-signature': hmac(secret, 'base64', [time.toISOString(), body]),
  }),
  intercom: ({ secret, body }) => ({ 'x-hub-signature': `sha1=${hmac(secret, 'hex', [body], 'sha1')}` }),
};

/** A `webhook` connection, and whoever signs for it. */
export class Sender {
  static async connect(api, scheme, job, fields) {
    const config = { name: randomUUID(), scheme, job };
    const made = await api.post('/integrations', { integration: 'webhook', webhookEnabled: true, config, ...fields });
    const secret = made.webhookSecret ?? fields.secrets.webhookSecret;
    return Object.assign(new Sender(), { api, scheme, secret, id: made.id, url: api.url + made.webhookPath });
  }

  /** Signs and sends. `signed` overrides what is signed: `id`, `time`, `secret`, `url` or `body`. */
  async send(content, { to = this.url, headers, ...signed } = {}) {
    const body = typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content);
    const usual = { secret: this.secret, id: randomUUID(), time: new Date(), url: to, body };
    const proof = await SIGNERS[this.scheme]({ ...usual, ...signed });
    return request('POST', to, { body, headers: { ...proof, ...headers } });
  }
}
