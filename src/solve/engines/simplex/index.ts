// The simplex engine: any loads, penalties and size, `pairLoad`, steps, and quotas that do not cross.
//
// Method. The primal network simplex (Dantzig 1951) on strongly feasible bases (Cunningham 1976), with the best arc
// of each block as the pivot (Grigoriadis 1986). Where the pairs are many, only candidates are arcs: a scan adds
// the pairs that break the duals, and the method goes on from the same basis. The first candidates come from the
// duals of a coarser instance, solved the same way.
//
// Departures. Leaves are off the thread (assembly/tree.ts). No large cost is ever added to a small one: a potential
// is a *rank* and a cost, compared in that order. Artificial flow has the highest rank, and under `"maximum"` a
// missing pair the next. So the ranks alone are a ray, and the duals are the costs plus the ranks at the least
// price that keeps every arc in order.
//
// Invariants. The flow obeys every bound, and is whole. Arcs outside the basis are empty or full, and those in it
// have a reduced cost of 0. Every node can send flow up to its hub, and every pivot is on a gain that rounding cannot
// explain, so no basis comes twice.

import { type Duals, type Engine, type Instance, infeasible, type Outcome } from '../../core/instance.js';
import type { Workspace } from '../../core/workspace.js';
import { largestSize } from '../../precision/amounts.js';
import { isLong, Pricer } from './candidates.js';
import { coarseStart, quickToScan } from './coarse.js';
import type { State } from './flow.js';
import { type Held, withLazyQuotas } from './lazy-quotas.js';
import { Network } from './network.js';

/** If there are at most this many pairs for each vertex, all of them are arcs from the start. */
const FEW_PAIRS = 8;
/** Edges that give no coarse start are all arcs up to this many, as candidates would need too many rounds. */
const FEW_EDGES = 100;
/** Pricing values a rank at this many times the largest cost, so it finds the cheapest of the pairs that gain a rank. */
const RANK_IN_COSTS = 4;
/** A coarse instance is solved once a scan finds no more pairs than this share of its vertices. */
const COARSE_LEFTOVER = 0.1;
/** A solve makes about this many visits for each vertex and each pair. They only serve to report progress. */
const TYPICAL_VISITS = { vertex: 1000, pair: 6 };

/** The optimum over the candidates so far. */
interface Round {
  network: Network;
  state: State;
  pivots: number;
  potentials: Float64Array;
  /** The ray rules out any solution if the flow is not feasible, and otherwise it rules out one more pair. */
  ray: Float64Array | undefined;
}

function takesAllPairs(instance: Instance): boolean {
  const { rows, cols, costs } = instance;
  const most = costs.isDense || isLong(instance) ? FEW_PAIRS : FEW_EDGES;
  return costs.mostPairs <= most * (rows.count + cols.count);
}

/** Keeps the caller's start, or takes one from a coarser instance. If all pairs are arcs, a start is of no use. */
const withStart = (instance: Instance, space: Workspace): Instance => ({
  ...instance,
  start: takesAllPairs(instance) ? undefined : (instance.start ?? coarseStart(instance, space, roughDuals)),
});

/** Solves and prices until a scan finds at most `leftover` pairs. The result is exact only if that is 0. */
function solve(instance: Instance, space: Workspace, leftover: number, held?: Held): Round {
  const takesAll = takesAllPairs(instance);
  const network = new Network(instance, space, held);
  const { flow } = network;
  const pricer = new Pricer(instance, network, space);
  const isWhole = leftover === 0;
  if (takesAll) network.addPairs(instance.costs.toEdges(space));
  else pricer.seed(instance.start, isWhole);
  if (isWhole) space.offer(() => network.bestSoFar());

  /** A ray that no pair breaks. More pairs change the costs' potentials, but it stays true. */
  let proof: Float64Array | undefined;
  let last: Round | undefined;
  const optimise = (): Round => {
    const pivots = flow.optimise();
    const state = flow.state();
    const potentials = state.priced(state.leastRankPrice);
    return { network, state, pivots, potentials, ray: proof ?? state.ray(instance.size === 'maximum') };
  };
  const price = (round: Round, growth: number): void => {
    const { state, potentials, ray } = round;
    if (takesAll) return;
    if (ray && !proof && pricer.mayBreak(ray)) {
      const eager = state.priced(state.leastRankPrice + RANK_IN_COSTS * state.largestCost);
      if (pricer.addBreaking(eager, 'broken', growth) > 0 || leftover > 0) return;
      if (pricer.addBreaking(ray, 'ray', growth) > 0) return;
    }
    proof = ray;
    if (flow.isFeasible() && !(last && isUnchanged(last, round)))
      pricer.addBreaking(potentials, 'broken', growth);
    last = round;
  };
  return pricer.candidates.solve(optimise, price, leftover);
}

/** If the pairs that broke the duals most have changed nothing, it was rounding. A new group with no room is a change. */
const isUnchanged = (last: Round, { pivots, state, potentials }: Round): boolean =>
  pivots === 0 &&
  state.leastRankPrice === last.state.leastRankPrice &&
  potentials.length === last.potentials.length;

function roughDuals(coarse: Instance, space: Workspace): Duals {
  const { network, potentials } = solve(
    withStart(coarse, space),
    space,
    COARSE_LEFTOVER * (coarse.rows.count + coarse.cols.count),
  );
  return network.roughDualsOf(potentials);
}

function solveHolding(instance: Instance, held: Held, space: Workspace): Outcome {
  return space.scope(() => {
    const { network, potentials, ray } = solve(instance, space, 0, held);
    const proof = ray && network.dualsOf(ray);
    if (proof && !network.flow.isFeasible()) return infeasible(proof);
    // A dual is a difference of two potentials, so it has their rounding however small it is.
    const passing = largestSize(potentials);
    return {
      status: 'optimal',
      ...network.pairs(),
      ...network.dualsOf(potentials),
      sizeProof: proof,
      passing,
    };
  });
}

export const solveBySimplex: Engine = (instance, space) =>
  space.scope(() => {
    const { rows, cols, costs } = instance;
    space.enter('simplex');
    space.expect(TYPICAL_VISITS.vertex * (rows.count + cols.count) + TYPICAL_VISITS.pair * costs.mostPairs);
    return withLazyQuotas(solveHolding)(
      withStart({ ...instance, costs: quickToScan(costs, space) }, space),
      space,
    );
  });
