/** Servers that work together. Put in `fleet.stores`, they are closed with the fleet. */
export class Group {
  servers = [];

  thaw() {
    for (const server of this.servers) server.thaw();
  }

  async close() {
    await Promise.all(this.servers.map((server) => server.close()));
  }

  /** Adds a server that is being started. */
  async add(starting) {
    const server = await starting;
    this.servers.push(server);
    return server;
  }
}
