import { createHash } from 'node:crypto';

/** Numbers that depend only on a seed and a purpose, so that no use disturbs another's. */
export class Random {
  #drawn = 0;

  constructor(seed, purpose) {
    this.prefix = `${seed}:${purpose}`;
  }

  #digest(algorithm, options) {
    return createHash(algorithm, options).update(`${this.prefix}:${this.#drawn++}`).digest();
  }

  /** From 0 up to, but not including, 1. */
  fraction() {
    return this.#digest('sha256').readUInt32BE() / 2 ** 32;
  }

  /** An integer from `least` up to, but not including, `limit`. */
  between(least, limit) {
    return least + Math.floor(this.fraction() * (limit - least));
  }

  pick(items) {
    return items[this.between(0, items.length)];
  }

  bytes(size) {
    return this.#digest('shake128', { outputLength: size });
  }
}
