import type { Run } from './run.js';

const T = (globalThis as any).T ?? {};

const powerOfTwoNear = (value: number): number => 2 ** Math.round(Math.log2(value));

/** The median, over some rows, of how far the bound is above the best value. */
function typicalGap({ calls, problem }: Run): number {
  const step = Math.ceil(problem.rowCount / 31);
  const gaps: number[] = [];
  for (let row = 0; row < problem.rowCount; row += step) {
    const least = calls.leastValueOf(row);
    const gap = calls.boundOf(row) - least;
    if (Number.isFinite(gap)) gaps.push(gap);
  }
  return gaps.sort((a, b) => a - b)[gaps.length >> 1] ?? Infinity;
}

function findScale(run: Run, first: number, leftOver: number): number {
  const { calls, problem } = run;
  let epsilon = first;
  calls.beginAuction();
  let waiting = calls.beginBidding(Infinity);
  for (let round = 0; waiting > leftOver && round < 4000; round++) {
    waiting = calls.runBids(epsilon, 4 * epsilon, Math.ceil(problem.rowCount / 64), leftOver);
    while (calls.largestFall() > (T.R ?? 8) * epsilon && epsilon < 1e300) {
      epsilon *= 2;
      run.switches.epsilonRises++;
    }
  }
  return epsilon;
}

export function improveDualsByAuction(run: Run, scale: number): void {
  const { calls, problem } = run;
  run.switches.auctions++;
  const leftOver = Math.floor(problem.rowCount * (T.left ?? 0.002));
  const widest = findScale(run, powerOfTwoNear(scale), leftOver);
  T.log?.('scale', scale, widest, run.kernel.counters());
  for (let epsilon = widest / (T.fall ?? 4); epsilon > widest * 2 ** -30; epsilon /= T.fall ?? 4) {
    run.switches.epsilonFalls++;
    const w0 = calls.beginBidding(epsilon);
    const w = calls.runBids(epsilon, widest, 40 * problem.rowCount, leftOver);
    if (run.hasSpare) {
      for (let drops = 0; drops < 64 && calls.listStranded() > leftOver; drops++) {
        run.switches.levelDrops++;
        calls.setLevel(calls.currentLevel() - epsilon);
        calls.beginBidding(2 * epsilon);
        calls.runBids(epsilon, widest, 40 * problem.rowCount, leftOver / 2);
      }
    }
    const gap = typicalGap(run);
    T.log?.('phase', epsilon, gap, w0, w, run.kernel.counters());
    if (epsilon < gap / (T.end ?? 100)) break;
  }
}
