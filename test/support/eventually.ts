import { setTimeout } from 'node:timers/promises';

const PATIENCE_MS = 90_000;

/** Tries `check` until it passes. The pauses grow, so that a long wait leaves the processor to the work that it awaits. */
export async function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  const start = performance.now();
  for (;;) {
    try {
      return await check();
    } catch (error) {
      const waited = performance.now() - start;
      if (waited > PATIENCE_MS) throw error;
      await setTimeout(Math.min(10 + waited / 8, 500));
    }
  }
}
