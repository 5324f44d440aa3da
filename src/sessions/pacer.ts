import { setImmediate } from 'node:timers/promises';

const TURN_MS = 5;

/** Does long synchronous work item by item, and lets the event loop turn every few milliseconds. */
export async function forEachPaced<Item>(items: Iterable<Item>, use: (item: Item) => void): Promise<void> {
  let turnEnd = performance.now() + TURN_MS;
  for (const item of items) {
    use(item);
    if (performance.now() < turnEnd) continue;
    await setImmediate();
    turnEnd = performance.now() + TURN_MS;
  }
}
