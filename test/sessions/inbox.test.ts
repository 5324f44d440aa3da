import { expect, it } from 'vitest';
import { MemoryBudget } from '../../src/pool/memory.js';
import { holdIn } from '../../src/sessions/hold.js';
import { Inbox } from '../../src/sessions/stream/inbox.js';
import { range } from '../support/online-instances.js';

it('gives out the lines that it had memory for, then refuses at the first that it had none for', async () => {
  const budget = new MemoryBudget(100_000);
  const inbox = new Inbox({ pause() {}, resume() {} }, holdIn(budget, 1024));
  for (const _ of range(200)) inbox.push(Buffer.alloc(1000));
  // It would fit, but must not overtake the lines that were dropped.
  inbox.push(Buffer.alloc(1));
  inbox.end();
  const lines = (await inbox.take()).map(({ line }) => line);
  expect(lines.length).toBeGreaterThan(10);
  expect(lines.length).toBeLessThan(100);
  expect(lines).toEqual(range(lines.length).map((index) => index + 1));
  await expect(inbox.take()).rejects.toMatchObject({ code: 'overloaded' });
  inbox.close();
  expect([inbox.nextLine, budget.heldBytes]).toEqual([lines.length + 1, 0]);
});
