import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { Group } from './group.js';
import { freePort } from './ports.js';
import { Redis } from './redis.js';
import { scratchFolder } from './scratch.js';
import { range, until } from './wait.js';

const NAME = 'fleet';

class Sentinel extends Redis {
  static async watch(master, requirepass) {
    const sentinel = new Sentinel(scratchFolder('sentinel'), await freePort(), { requirepass });
    const lines = [
      `port ${sentinel.port}`,
      'bind 127.0.0.1',
      `sentinel monitor ${NAME} 127.0.0.1 ${master.port} 2`,
      `sentinel down-after-milliseconds ${NAME} 1000`,
      `sentinel failover-timeout ${NAME} 4000`,
      master.options.requirepass && `sentinel auth-pass ${NAME} "${master.options.requirepass}"`,
      requirepass && `requirepass "${requirepass}"`,
    ];
    writeFileSync(join(sentinel.folder, 'sentinel.conf'), `${lines.filter(Boolean).join('\n')}\n`);
    return sentinel.start();
  }

  command() {
    return ['redis-sentinel', join(this.folder, 'sentinel.conf')];
  }

  async knows(replicas, others) {
    const counts = `slaves=${replicas},sentinels=${others + 1}`;
    return (await this.call('INFO', 'sentinel')).includes(counts);
  }
}

/** A master and its replicas (`nodes`), watched by `sentinels`. */
export class SentinelGroup extends Group {
  static async start({ replicas = 2, sentinels = 3, password, sentinelPassword } = {}) {
    const group = Object.assign(new SentinelGroup(), { password });
    const options = {
      'repl-diskless-sync-delay': 0,
      ...(password && { requirepass: password, masterauth: password }),
    };
    const master = await group.add(Redis.start(options));
    const follow = () => group.add(Redis.start({ ...options, replicaof: ['127.0.0.1', master.port] }));
    group.nodes = [master, ...(await Promise.all(range(replicas).map(follow)))];
    await master.awaitReplicas(replicas);

    const watch = () => group.add(Sentinel.watch(master, sentinelPassword));
    group.sentinels = await Promise.all(range(sentinels).map(watch));
    for (const sentinel of group.sentinels) {
      await until('the Sentinels to meet', () => sentinel.knows(replicas, sentinels - 1));
    }
    return group;
  }

  get url() {
    const credentials = this.password ? `:${encodeURIComponent(this.password)}@` : '';
    const hosts = this.sentinels.map(({ port }) => `127.0.0.1:${port}`);
    return `redis+sentinel://${credentials}${hosts}/${NAME}`;
  }

  /** The node that the last Sentinel names. */
  async master() {
    const [, port] = await this.sentinels.at(-1).json('SENTINEL', 'get-master-addr-by-name', NAME);
    return this.nodes.find((node) => node.port === Number(port));
  }

  /** Waits for a master other than `old`, and returns it. */
  successorOf(old) {
    const successor = async () => [await this.master()].find((node) => node !== old);
    return until('a failover', successor, { seconds: 90, everyMs: 100 });
  }

  async call(...words) {
    return (await this.master()).call(...words);
  }
}
