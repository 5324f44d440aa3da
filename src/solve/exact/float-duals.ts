import type { Duals } from '../../model/answer.js';
import { DualSystem, type Rising } from './dual-system.js';
import type { Network } from './network.js';
import { absolute, roundToFloat } from './scale.js';

const EXACT_INTEGERS = 2n ** 53n;
const MOST_CONFINEMENTS = 8;

/** The largest gap that a certificate of the chosen pairs may have, rounded down. */
function toleranceOf(network: Network): bigint {
  let sum = 0n;
  let smallest = 0n;
  network.forEachAmount((amount, times) => {
    const size = absolute(amount);
    if (times > 0) sum += size * BigInt(times);
    if (size > 0n && (smallest === 0n || size < smallest)) smallest = size;
  });
  if (network.scale.isWhole && sum < EXACT_INTEGERS) return 0n;
  return (sum > smallest ? sum : smallest) / 1_000_000_001n;
}

/** Rounds small exact duals. Those that come out too coarse are confined, so that others take on the size. */
function roundedSolution(network: Network, system: DualSystem, rising: Rising): bigint[] | undefined {
  const tolerance = toleranceOf(network);
  const slack = tolerance / BigInt(4 * network.vertexCount + 1);
  const largestFloat = network.scale.toExact(Number.MAX_VALUE);
  const fineEnough = (slack + 1n) * EXACT_INTEGERS;
  const reach = fineEnough < largestFloat ? fineEnough : largestFloat;
  const confined = new Set<number>();
  for (let attempt = 0; attempt < MOST_CONFINEMENTS; attempt++) {
    const exact = system.smallSolution(rising, confined, reach);
    const duals = exact.map((dual) => roundToFloat(dual, 'nearest'));
    const confinedBefore = confined.size;
    for (const repair of [undefined, rising, rising === 'rows' ? 'cols' : 'rows'] as const) {
      if (repair) system.sweep(duals, repair, slack);
      for (const [vertex, dual] of duals.entries()) duals[vertex] = system.withinBounds(vertex, dual);
      const { gap, culprits } = system.gapOf(duals);
      const overflowing = [...duals.keys()].filter((vertex) => absolute(duals[vertex]) > largestFloat);
      if (gap <= tolerance && overflowing.length === 0) return duals;
      if (repair !== rising) continue;
      for (const vertex of [...culprits, ...overflowing])
        if (absolute(exact[vertex]) > reach) confined.add(vertex);
    }
    if (confined.size === confinedBefore) break;
  }
  return undefined;
}

function dualsUnder(network: Network, sizeDual: bigint): Duals | undefined {
  const { scale, rowCount } = network;
  if (!Number.isFinite(scale.toFloat(sizeDual))) return undefined;
  const isTextbook = network.max.every((load) => load <= 1);
  for (const tight of isTextbook ? [true, false] : [false]) {
    const system = new DualSystem(network, sizeDual, tight);
    for (const rising of ['cols', 'rows'] as const) {
      const duals = roundedSolution(network, system, rising)?.map((dual) => scale.toFloat(dual));
      if (!duals) continue;
      return {
        rowDuals: duals.slice(0, rowCount),
        colDuals: duals.slice(rowCount),
        sizeDual: scale.toFloat(sizeDual),
      };
    }
  }
  return undefined;
}

/** Float64 duals that prove the chosen pairs, which are optimal under `sizeDual`, if any are found. */
export function floatDuals(network: Network, sizeDual: bigint): Duals | undefined {
  if (sizeDual === 0n) return dualsUnder(network, 0n);
  // The solver's size dual is the one nearest 0. Further out, if there is room, coarse duals have more play.
  const way = sizeDual < 0n ? 'down' : 'up';
  return (
    dualsUnder(network, roundToFloat(sizeDual, way)) ??
    dualsUnder(network, roundToFloat(sizeDual + sizeDual / 2n, way))
  );
}
