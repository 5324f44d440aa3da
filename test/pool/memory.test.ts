import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { describe, expect, it } from 'vitest';
import { discard, joinChunks } from '../../src/engine/bytes.js';
import { now } from '../../src/engine/run.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { MemoryBudget } from '../../src/pool/memory.js';
import { TaskContext } from '../../src/pool/task-context.js';

const MB = 2 ** 20;
const failure = (code: string) => expect.objectContaining({ code });

describe('the memory budget', () => {
  it('tells what can never fit from what does not fit now', () => {
    const budget = new MemoryBudget(100 * MB);
    expect(() => budget.admit(101 * MB)).toThrow(failure('too_large'));
    const first = budget.admit(60 * MB);
    expect(() => budget.admit(60 * MB)).toThrow(failure('overloaded'));
    first.release();
    budget.admit(60 * MB);
    expect(budget.heldBytes).toBe(60 * MB);
  });

  it('lets a large estimate in when it is alone, and leaves room for running work to grow', () => {
    const budget = new MemoryBudget(100 * MB);
    const running = budget.admit(40 * MB, 400 * MB);
    running.use(80 * MB);
    expect(() => budget.admit(MB)).toThrow(failure('overloaded'));
    running.use(20 * MB);
    expect(() => running.use(MB)).toThrow(failure('too_large'));
  });

  it('spends the estimate before it takes more, and reuses what was freed', () => {
    const budget = new MemoryBudget(100 * MB);
    const reservation = budget.admit(10 * MB, 30 * MB);
    reservation.use(25 * MB);
    reservation.free(10 * MB);
    reservation.use(15 * MB);
    expect(budget.heldBytes).toBe(30 * MB);
    reservation.use(5 * MB);
    expect(budget.heldBytes).toBe(35 * MB);
  });

  it('tells a request that grows in steps that it can never fit, whatever little others hold', () => {
    const budget = new MemoryBudget(100 * MB);
    budget.admit(5 * MB);
    const growing = budget.open();
    for (let step = 0; step < 100; step++) growing.use(MB);
    expect(() => growing.use(MB)).toThrow(failure('too_large'));
  });

  it('has caches make room, at once for a new request and on the next look for a running one', () => {
    const budget = new MemoryBudget(100 * MB);
    const cache = budget.admit(25 * MB);
    budget.evictCaches = () => cache.release();
    budget.admit(90 * MB).release();
    cache.use(25 * MB);
    const running = budget.open();
    budget.relieve();
    expect(() => running.use(90 * MB)).toThrow(failure('overloaded'));
    budget.relieve();
    running.use(90 * MB);
  });

  it('gives back in steps, and never twice', () => {
    const budget = new MemoryBudget(100 * MB);
    const reservation = budget.admit(30 * MB);
    reservation.release(2 * MB);
    expect(budget.heldBytes).toBe(2 * MB);
    reservation.release();
    reservation.release();
    expect(budget.heldBytes).toBe(0);
  });
});

describe('chunks of a body', () => {
  it('are joined in order, and the large ones are freed', () => {
    const large = new Uint8Array(MB).fill(7);
    const joined = joinChunks([Uint8Array.of(1), large, Uint8Array.of(2)]);
    expect([joined.length, joined[0], joined[MB], joined[MB + 1], large.length]).toEqual([
      MB + 2,
      1,
      7,
      2,
      0,
    ]);
  });

  it('are left alone where their buffer holds other data too', () => {
    const whole = new Uint8Array(MB);
    discard([whole.subarray(1)]);
    expect(whole.length).toBe(MB);
  });
});

describe('a reservation that threads share', () => {
  it('grants exactly the budget, however they interleave', async () => {
    const budget = new MemoryBudget(200 * MB);
    const { shared } = budget.open();
    const source = `
      const { workerData: { shared, waiting, module }, parentPort } = require('node:worker_threads');
      import(module).then(({ Reservation }) => {
        const reservation = new Reservation(shared);
        for (Atomics.sub(waiting, 0, 1); Atomics.load(waiting, 0) > 0; );
        for (let granted = 0; ; ) {
          try { reservation.use(1024); granted++; }
          catch ({ code }) { if (code === 'too_large') return parentPort.postMessage(granted); }
          if (granted > shared.capacity) return parentPort.postMessage(granted);
        }
      });`;
    const waiting = new Int32Array(new SharedArrayBuffer(4)).fill(3);
    const workerData = {
      shared,
      waiting,
      module: new URL('../../dist/pool/memory.js', import.meta.url).href,
    };
    const granted = await Promise.all(
      [1, 2, 3].map(() => once(new Worker(source, { eval: true, workerData }), 'message')),
    );
    expect(granted.flat().reduce((sum, count) => sum + count) * 1024).toBe(200 * MB);
    expect(budget.heldBytes).toBe(200 * MB);
  });
});

describe('a task that releases memory and reserves it again', () => {
  function taskOn(budget: MemoryBudget) {
    const message = { reservation: budget.open().shared, receivedAt: [now()], timeLimitMs: Infinity };
    return new TaskContext(message, DEFAULT_LIMITS);
  }

  it('is charged for its peak, less what a worker has anyway', () => {
    const budget = new MemoryBudget(100 * MB);
    const task = taskOn(budget);
    for (const megabytes of [3, 3, 3, 60, 2, 60, 60]) {
      task.reserve(megabytes * MB);
      task.release(megabytes * MB);
    }
    expect([budget.heldBytes, task.peakBytes]).toEqual([56 * MB, 60 * MB]);
  });

  it('loses nothing to rounding, or to a refusal', () => {
    const budget = new MemoryBudget(100 * MB);
    const task = taskOn(budget);
    task.reserve(10 * MB);
    expect(() => task.reserve(200 * MB)).toThrow(failure('too_large'));
    for (let round = 0; round < 1000; round++) {
      for (let step = 0; step < 8; step++) task.reserve(128);
      task.release(1024);
    }
    expect(budget.heldBytes).toBe(6 * MB + 1024);
  });
});
