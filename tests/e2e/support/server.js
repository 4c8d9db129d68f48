import { Process } from './process.js';
import { remove } from './scratch.js';

/**
 * A private server with a folder and a port, both of which it keeps across restarts. A subclass
 * gives `command()`, `isReady()` and `stopSignal`.
 */
export class Server {
  process = null;

  constructor(folder, port, options) {
    Object.assign(this, { folder, port, options });
  }

  /** Starts it and waits until it answers. `options` are added to those that it had. */
  async start(options = {}) {
    Object.assign(this.options, options);
    this.process = new Process(this.command(), {
      cwd: this.folder,
      user: this.user,
      orphanSignal: this.orphanSignal,
    });
    try {
      await this.process.until(`${this.constructor.name} to answer`, () => this.isReady());
    } catch (error) {
      await this.process.kill();
      throw error;
    }
    return this;
  }

  /** An orderly shutdown. */
  async stop() {
    await this.process.stop(this.stopSignal);
  }

  /** A crash. */
  async kill() {
    await this.process.kill();
  }

  async restart(options) {
    await this.stop();
    await this.start(options);
  }

  freeze() {
    this.process.freeze();
  }

  thaw() {
    this.process.thaw();
  }

  /** Ends it and removes its data. */
  async close() {
    await this.kill();
    remove(this.folder);
  }
}
