import { Group } from './group.js';
import { Redis } from './redis.js';
import { range, until } from './wait.js';

const SLOTS = 16384;
const PATIENCE = { seconds: 90, everyMs: 100 };
const NODE = {
  'cluster-enabled': 'yes',
  'cluster-node-timeout': 1500,
  'cluster-replica-validity-factor': 0,
  'cluster-allow-replica-migration': 'no',
  'repl-diskless-sync-delay': 0,
};

/** A Redis Cluster of three `masters`. Its URL names one node alone: the `seed`. */
export class Cluster extends Group {
  static async start(options = {}) {
    const cluster = Object.assign(new Cluster(), { options });
    cluster.masters = await Promise.all(range(3).map(() => cluster.#newNode()));
    for (const [n, master] of cluster.masters.entries()) {
      const edge = (index) => Math.floor((index * SLOTS) / 3);
      await master.call('CLUSTER', 'SET-CONFIG-EPOCH', n + 1);
      await master.call('CLUSTER', 'ADDSLOTSRANGE', edge(n), edge(n + 1) - 1);
    }
    for (const master of cluster.masters) await cluster.#introduce(master);
    await cluster.#awaitAgreement();
    cluster.seed = cluster.masters[0];
    return cluster;
  }

  get url() {
    return this.seed.url;
  }

  get #living() {
    return this.servers.filter((node) => node.process.running);
  }

  async #newNode() {
    const node = await this.add(Redis.start({ ...NODE, ...this.options }));
    return Object.assign(node, { id: await node.call('CLUSTER', 'MYID') });
  }

  async #introduce(node) {
    for (const other of this.#living.filter((each) => each !== node)) {
      await node.call('CLUSTER', 'MEET', '127.0.0.1', other.port);
    }
  }

  async #awaitAgreement() {
    for (const node of this.#living) {
      await until('the Cluster to form', async () => {
        const known = await node.call('CLUSTER', 'NODES');
        const healthy = (await node.call('CLUSTER', 'INFO')).includes('cluster_state:ok');
        return healthy && this.#living.every(({ id }) => known.includes(id));
      }, PATIENCE);
    }
  }

  /** Gives `master` a replica that is fit to take over, and returns it. */
  async addReplica(master) {
    const replica = await this.#newNode();
    await this.#introduce(replica);
    await this.#awaitAgreement();
    await replica.call('CLUSTER', 'REPLICATE', master.id);
    await master.awaitReplicas(1);
    for (const node of this.#living) {
      const isKnown = async () => (await node.call('CLUSTER', 'REPLICAS', master.id)).includes(replica.id);
      await until('the replica to be known', isKnown, PATIENCE);
    }
    return replica;
  }

  async slotOf(key) {
    return Number(await this.#living[0].call('CLUSTER', 'KEYSLOT', key));
  }

  async ownerOf(key) {
    const slot = await this.slotOf(key);
    const ranges = await this.#living[0].json('CLUSTER', 'SLOTS');
    const [, , [, port]] = ranges.find(([first, last]) => first <= slot && slot <= last);
    return this.servers.find((node) => node.port === port);
  }

  /** Begins to move the slot of `key`, in the steps that `redis-cli --cluster reshard` takes. */
  async beginMigration(key, to) {
    const [slot, from] = [await this.slotOf(key), await this.ownerOf(key)];
    await to.call('CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
    await from.call('CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
    const keys = () => from.json('CLUSTER', 'GETKEYSINSLOT', slot, 100_000);
    const move = (some) => from.call('MIGRATE', '127.0.0.1', to.port, '', 0, 30_000, 'KEYS', ...some);
    const finish = async () => {
      for (let left; (left = await keys()).length; ) await move(left);
      for (const node of [to, from]) await node.call('CLUSTER', 'SETSLOT', slot, 'NODE', to.id);
    };
    return { keys, move, finish };
  }

  /** Runs a command whose first argument is a key. */
  async call(command, key, ...words) {
    return (await this.ownerOf(key)).call(command, key, ...words);
  }
}
