// V8 optimises code only once it has run for a while. A cold worker's first solve takes about three times as long,
// which could make it miss a near deadline.
import { answerRequest } from '../../engine/index.js';
import { Run } from '../../engine/run.js';

/** Gives numbers that are spread evenly over 0 to 1, and are the same at every start. */
function scatter(index: number): number {
  const mixed = Math.imul(index ^ (index >>> 7), 0x2c1b3c6d);
  return (Math.imul(mixed ^ (mixed >>> 15), 0x297a2d39) >>> 0) / 2 ** 32;
}

/** Gives the kinds of problem that come with near deadlines: couriers and orders, by distance and by listed pairs. */
function dispatchProblems(): Uint8Array[] {
  const names = (noun: string, count: number): string[] =>
    Array.from({ length: count }, (_, index) => `${noun} ${index}`);
  const [rows, cols] = [names('courier', 500), names('order', 400)];
  const places = (ids: string[], from: number): number[][] =>
    ids.map((_, at) => [52 + scatter(from + 2 * at) / 5, 13 + scatter(from + 2 * at + 1) / 5]);
  const points = { rows: places(rows, 0), cols: places(cols, 1000), metric: 'haversine' };
  const edges = rows.flatMap((_, row) =>
    [0, 1, 3, 7, 15].map((step) => [row, (row + step) % cols.length, scatter(16 * row + step)]),
  );
  return [{ points }, { points, limit: 2000 }, { edges, colLoad: { max: 2 } }].map((values) =>
    Buffer.from(
      JSON.stringify({ rows, cols, size: 'maximum', onTimeLimit: 'best', timeLimitMs: 60_000, ...values }),
    ),
  );
}

/** Solves a few problems, which count in no metric and no budget. When it is off, it only shows that the worker has loaded. */
export async function warm(isOn: boolean): Promise<null> {
  for (const bytes of isOn ? dispatchProblems() : [])
    await answerRequest({ task: 'solve', input: { bytes, query: {} }, format: 'json' }, new Run());
  return null;
}
