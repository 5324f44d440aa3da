import { setImmediate } from 'node:timers/promises';

const TURN_MS = 5;

/** Hands out the items of long synchronous work, and lets the event loop turn every few milliseconds. */
export async function* paced<Item>(items: Iterable<Item>): AsyncGenerator<Item> {
  let turnEnd = performance.now() + TURN_MS;
  for (const item of items) {
    yield item;
    if (performance.now() < turnEnd) continue;
    await setImmediate();
    turnEnd = performance.now() + TURN_MS;
  }
}
