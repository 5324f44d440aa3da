// Edmonds' blossom algorithm for a least-cost pairing, over listed edges.
//
// Method. Single members are the roots of alternating trees. A clock raises the duals of all even blossoms and lowers
// those of all odd ones at once, and a queue holds the times at which an edge becomes tight, an odd blossom's dual
// reaches 0, or a member's dual reaches its *ceiling*, which is its penalty plus half the size dual. All trees grow
// together, and an augmentation ends only the two that it joins. Between two augmentations each arc is looked at a
// bounded number of times, and each member changes its leader at most 2 log n times, so the time is
// O(n (m + n log n) log n) at worst. Nothing recurses.
//
// Sources. Edmonds, "Maximum matching and a polyhedron with 0,1-vertices" (1965); Galil, Micali and Gabow, "An
// O(EV log V) algorithm for finding a maximal weighted matching in general graphs" (1986); Mehlhorn and Schäfer,
// "Implementation of O(nm log n) weighted matchings in general graphs" (2002), for the trees that are kept.
// fractional.ts has a second start, for graphs on which the trees grow large.
//
// Invariants, after every event:
// - No edge has a reduced cost below 0, no set a dual below 0, and no member a dual above its ceiling.
// - Pairs, tree edges and the cycles of blossoms are tight, and every blossom holds as many pairs as it can.
// - A single member is a root, or is at its ceiling.
// - Among integers, every dual is a multiple of ½, so nothing is rounded below 2^52.
//
// No step asks whether a slack is 0: an edge is tight because its event has come. So rounding can spoil a proof,
// which the checker sees, but cannot keep the search from ending.
import type { CompressedRows } from '../../core/rows.js';
import type { Workspace } from '../../core/workspace.js';
import type { Goal, PairingEngine, PairingOutcome } from '../../pairing/instance.js';
import { fractionalStart } from './fractional.js';
import { Forest } from './kernel.js';

/** The greedy start gets about as much work as a fractional pairing would take. */
const WORK_PER_EDGE = 40;
/** Up to this many trees are finished sooner than a fractional pairing, even if each augmentation reads the whole graph. */
const FEW_TREES = 32;

export const solveByBlossoms: PairingEngine = (edges, goal, space) => {
  space.enter('blossom');
  const { penalty, size } = goal;
  if (size === 'any') return space.scope(() => grown(edges, penalty, size, space).finish(0));
  if (typeof size === 'number' && size < penalty.length >> 1)
    return space.scope(() => bestOfSize(edges, penalty, size, space));
  return space.scope(() => bestOfLargestSize(edges, goal, space));
};

/**
 * Where nearly all edges become tight, as when a pair is worth the sum of its members, one tree takes in most of the
 * graph, and is grown again after each augmentation. A fractional pairing has the duals that those trees creep towards.
 */
function grown(
  edges: CompressedRows,
  penalty: Float64Array,
  size: 'any' | 'maximum',
  space: Workspace,
): Forest {
  const [ceiling, wanted] = size === 'any' ? [0, penalty.length] : [Infinity, penalty.length >> 1];
  const forest = new Forest(edges, penalty, space);
  forest.startGreedily(ceiling);
  if (forest.grow(wanted, WORK_PER_EDGE * (edges.cols.length + penalty.length))) return forest;
  if (forest.calls.trees() > FEW_TREES) {
    const start = space.scope(() => fractionalStart(edges, penalty, size, space));
    forest.startGreedily(ceiling, start);
  }
  forest.grow(wanted);
  return forest;
}

/** Roots that start equally far from their penalties stay so, and then every pairing on the way is the best of its size. */
function bestOfSize(
  edges: CompressedRows,
  penalty: Float64Array,
  size: number,
  space: Workspace,
): PairingOutcome {
  const forest = new Forest(edges, penalty, space);
  forest.startLevel();
  forest.grow(size);
  if (forest.calls.pairs() < size) return { status: 'infeasible', barrier: forest.barrier() };
  return forest.finish(forest.calls.clock());
}

/** The trees first grow with no ceiling. Those that are left then grow to the lowest ceiling, which picks who stays single. */
function bestOfLargestSize(edges: CompressedRows, { penalty, size }: Goal, space: Workspace): PairingOutcome {
  const forest = grown(edges, penalty, 'maximum', space);
  const most = penalty.length >> 1;
  const barrier = forest.calls.pairs() < most ? forest.barrier() : undefined;
  if (barrier && size !== 'maximum') return { status: 'infeasible', barrier };
  if (size === 'full') return forest.finish(0);
  const level = forest.calls.lowestCeiling();
  // With nobody single, any higher level serves too, and a large penalty is best kept out of the duals.
  if (2 * forest.calls.pairs() === penalty.length) return forest.finish(Math.max(0, level));
  forest.calls.setCeiling(level);
  forest.pass('scheduleAll');
  forest.grow(penalty.length);
  return { ...forest.finish(level), barrier };
}
