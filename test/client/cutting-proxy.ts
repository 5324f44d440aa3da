import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';

export interface Cut {
  direction: 'up' | 'down';
  /** How many more bytes pass that way before the connection is cut. */
  afterBytes: number;
}

/** A TCP proxy in front of a test's server, which makes each of `cuts` in turn. */
export async function startCuttingProxy(target: string, plan: Cut[] = []) {
  const cuts = plan.map((cut) => ({ ...cut }));
  const sockets = new Set<Socket>();
  let cutsMade = 0;

  function relay(from: Socket, to: Socket, direction: Cut['direction']) {
    sockets.add(from);
    from.on('error', () => to.destroy());
    from.on('close', () => sockets.delete(from) && to.end());
    from.on('data', (chunk) => {
      const cut = cuts[0]?.direction === direction ? cuts[0] : undefined;
      if (cut) cut.afterBytes -= chunk.length;
      if (!cut || cut.afterBytes >= 0) return void to.write(chunk);
      cuts.shift();
      cutsMade++;
      to.end(chunk.subarray(0, chunk.length + cut.afterBytes));
      from.destroy();
    });
  }

  const server = createServer((client) => {
    const upstream = connect(Number(new URL(target).port), '127.0.0.1');
    relay(client, upstream, 'up');
    relay(upstream, client, 'down');
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const cutAll = () => {
    for (const socket of sockets) socket.destroy();
  };
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    cutsMade: () => cutsMade,
    cutAll,
    [Symbol.dispose]() {
      server.close();
      cutAll();
    },
  };
}
