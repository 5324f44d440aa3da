// Where the columns have no knapsack, a node's best duals are those of its linear program, which HiGHS finds exactly.
import type { Highs } from '../../highs/calls.js';
import { Candidates } from '../core/candidates.js';
import { verticesWhere } from '../core/instance.js';
import { pricingUnder } from '../core/quotas.js';
import { EdgeList } from '../core/rows.js';
import type { Workspace } from '../core/workspace.js';
import { type Part, Program } from '../engines/crossing/program.js';
import { discounted } from '../reduce/keep.js';
import { FREE, TAKEN } from './bound.js';
import { dualsByLink, type Model, placeOf } from './model.js';

/** A vertex brings in this many of the pairs that break the duals, in the first round. */
const PAIRS_A_ROUND = 4;
/** A minimum that is not met costs this many times the largest cost, which lifts most such nodes above any solution. */
const SHORTFALL_COST = 16;

export class LinearNodes {
  private readonly highs: Highs;
  private readonly space: Workspace;
  /** HiGHS holds one program at a time. `places` has the model's pair for each of its columns, or −1. */
  private current: { model: Model; program: Program; candidates: Candidates; places: number[] } | undefined;

  constructor(highs: Highs, space: Workspace) {
    this.highs = highs;
    this.space = space;
  }

  /** Gives the duals by link, and writes how much of each pair is used. Gives undefined if HiGHS finds no optimum. */
  solve(model: Model, states: Uint8Array, usage: Float32Array): Float64Array | undefined {
    const { instance, links, sizeLink, weight } = model;
    const { program, candidates, places } = this.programFor(model);
    const objective = {
      cost: weight,
      pair: 0,
      shortfall: weight > 0 ? SHORTFALL_COST * program.largestCost : 1,
    };
    const { least, most } = links[sizeLink];
    program.setSize(least > 0 || most < Infinity ? least : undefined, most);
    const duals = candidates.solve(
      () => {
        for (const { row, col } of program.columns.slice(places.length))
          places.push(row < 0 ? -1 : placeOf(model, row, col));
        const bounds: Part['bounds'] = new Map();
        for (const [at, pair] of places.entries())
          if (pair >= 0 && states[pair] !== FREE) bounds.set(at, states[pair] === TAKEN ? [1, 1] : [0, 0]);
        return program.run(objective, { bounds, keepsDuals: true }) === 'optimal'
          ? program.dualsOf()
          : undefined;
      },
      (found, growth) => {
        const counts = { rows: new Int32Array(sizeLink).fill(PAIRS_A_ROUND * growth) };
        if (found)
          candidates.addCheapest({
            ...pricingUnder(instance, found),
            wants: weight > 0 ? 'broken' : 'ray',
            counts,
          });
      },
    );
    if (!duals) return undefined;
    usage.fill(0);
    for (const [at, pair] of places.entries()) if (pair >= 0) usage[pair] = program.values[at];
    return dualsByLink(model, duals);
  }

  private programFor(model: Model): NonNullable<LinearNodes['current']> {
    if (this.current?.model.instance === model.instance) return this.current;
    const { instance, rows, cols, costs, isLocked } = model;
    const largest = costs.reduce((most, cost) => Math.max(most, Math.abs(cost)), 0);
    const program = new Program(instance, largest || 1, this.highs, this.space);
    const candidates = new Candidates(discounted(instance).costs, this.space, (added) =>
      program.addPairs(added),
    );
    const locks = new EdgeList(this.space);
    for (const pair of verticesWhere(rows.length, (pair) => isLocked[pair] > 0))
      locks.add(rows[pair], cols[pair], costs[pair]);
    candidates.add(locks);
    this.current = { model, program, candidates, places: [] };
    return this.current;
  }
}
