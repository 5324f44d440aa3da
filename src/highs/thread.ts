// The thread of index.ts. It loads HiGHS, and answers each call in turn.
import { workerData } from 'node:worker_threads';
import { highsInThisThread } from './calls.js';
import type { Link, Reply, Request } from './index.js';

const { port, flag }: Link = workerData;

const loaded = import('highs')
  .then((module) => (module.default as unknown as typeof module.default.default)())
  .then(highsInThisThread);

port.on('message', async ({ name, args }: Request) => {
  const reply: Reply = await loaded
    .then((highs) => highs.call(() => {}, name, ...args))
    .then(
      (value) => ({ value }),
      (error) => ({ error: String(error) }),
    );
  port.postMessage(reply);
  Atomics.store(flag, 0, 1);
  Atomics.notify(flag, 0);
});
