import { describe, expect, it } from 'vitest';
import { MemoryBudget } from '../../src/pool/memory.js';
import { discard, joinChunks } from '../../src/pool/parcel.js';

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
