import { expect, it, onTestFinished, vi } from 'vitest';
import { now } from '../../src/engine/run.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { MemoryBudget } from '../../src/pool/memory.js';
import { UploadEnd } from '../../src/pool/protocol.js';
import { TaskContext } from '../../src/pool/task-context.js';
import { TaskWatch } from '../../src/pool/task-watch.js';

const HOUR = 3_600_000;

it('tells a solver of less time than there is, and stops nothing once its answer is proven', () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  onTestFinished(() => void vi.useRealTimers());
  const timing = { receivedAt: new UploadEnd(), timeLimitMs: 3 * HOUR };
  const watches = [1, 2].map(() => new TaskWatch({ ...timing, signal: undefined, onProgress: undefined }));
  const reservation = new MemoryBudget(1).open().shared;
  const [proven, unfinished] = watches.map(
    ({ signals }) => new TaskContext({ ...timing, signals, reservation }, DEFAULT_LIMITS),
  );
  expect(proven.timeLeftMs()).toBe(Infinity);

  timing.receivedAt.mark();
  proven.holdBack(HOUR);
  expect(proven.timeLeftMs() / HOUR).toBeCloseTo(2, 1);

  proven.setTimeLimit(Infinity);
  timing.receivedAt[0] = now() - 4 * HOUR;
  vi.runOnlyPendingTimers();
  proven.checkpoint();
  watches[0].throwIfStopped();
  expect(() => unfinished.checkpoint()).toThrow();
  expect(() => watches[1].throwIfStopped()).toThrow('time limit');
});
