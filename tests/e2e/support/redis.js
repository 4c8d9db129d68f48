import { freePort } from './ports.js';
import { outputOf, run } from './process.js';
import { scratchFolder } from './scratch.js';
import { Server } from './server.js';
import { until } from './wait.js';

export class Redis extends Server {
  stopSignal = 'SIGTERM';

  /** A new, running server. `options` are its settings: `{replicaof: ['127.0.0.1', port]}`. */
  static async start(options = {}) {
    return new Redis(scratchFolder('redis'), await freePort(), { ...options }).start();
  }

  get url() {
    const { requirepass } = this.options;
    const credentials = requirepass ? `default:${encodeURIComponent(requirepass)}@` : '';
    return `redis://${credentials}127.0.0.1:${this.port}`;
  }

  command() {
    const settings = {
      port: this.port,
      bind: '127.0.0.1',
      appendonly: 'yes',
      appendfsync: 'always',
      save: '',
      ...this.options,
    };
    const words = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, value].flat());
    return ['redis-server', ...words];
  }

  #client(...words) {
    return ['redis-cli', '--no-auth-warning', '-u', this.url, ...words];
  }

  async isReady() {
    return (await run(this.#client('PING'))).stdout === 'PONG\n';
  }

  /** What redis-cli prints: a line for each value. Throws on an error. */
  call(...words) {
    return outputOf(this.#client('-e', ...words));
  }

  /** Waits until exactly `count` replicas are in step with it. */
  awaitReplicas(count) {
    const online = async () => (await this.call('INFO', 'replication')).split('state=online').length - 1;
    return until(`${count} replicas`, async () => (await online()) === count, { seconds: 90, everyMs: 100 });
  }

  /** The reply as arrays, strings and numbers. */
  async json(...words) {
    return JSON.parse(await this.call('-2', '--json', ...words));
  }
}
