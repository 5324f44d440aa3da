// The engine for quotas whose groups cross. They make an integer program, and no flow.
//
// Method. The quotas that nest are solved first, as a flow: that may be the answer, and otherwise its duals pick the
// first candidates. HiGHS (Huangfu and Hall 2018) solves the linear program over those, and pricing adds the pairs
// that break its duals until none does (column generation, Gilmore and Gomory 1961). Those duals give the bound. Whole
// pairs come from a dive, which rounds a few and solves again. If that leaves too wide a gap, an integer program
// searches around the fractional ones, and then if need be over all candidates.
//
// Invariants. Any duals give a true bound, so HiGHS's rounding can widen the gap but never make a false claim. Its
// solutions are open until the checker finds the gap closed, and a ray is used only after its bound is worked out here.
import type { Highs } from '../../../highs/calls.js';
import { MatchproofError } from '../../../model/errors.js';
import { Candidates } from '../../core/candidates.js';
import { quotasCross } from '../../core/groups.js';
import {
  amountAt,
  type Duals,
  type Engine,
  type Instance,
  infeasible,
  loadsOf,
  type Outcome,
  type Quota,
  SIDES,
  type Solution,
  sizeOf,
  sumOf,
} from '../../core/instance.js';
import { countPairs, keepsQuota, pricingUnder } from '../../core/quotas.js';
import { rayBound } from '../../core/rays.js';
import { EdgeList } from '../../core/rows.js';
import { OutOfTime, type Workspace } from '../../core/workspace.js';
import type { Pricing } from '../../costs/costs.js';
import { finishingMs } from '../../deadline/index.js';
import { NEAR, type Objective, type Part, Program } from './program.js';

/** Up to this many pairs, all are candidates, and the integer program is solved to its end. */
const FEW_PAIRS = 2000;
/** A gap below this share of the total is not worth a search of all candidates. */
const FAIR_GAP = 5e-4;
/** Nodes and not seconds, so that the answer does not depend on the machine. */
const MOST_NODES = 500;
/** The share of the fractional pairs that one step of a dive rounds. More saves little time, and widens the gap. */
const ROUNDED_SHARE = 1 / 8;
/** A gap below this share of the terms that make it up is HiGHS's rounding. */
const ROUNDING = 2 ** -40;
/** A ray's entries are fractions. These are tried as their common denominator: the last has every divisor up to 16. */
const DENOMINATORS = [1, 2, 6, 12, 60, 840, 720_720];

/**
 * A shortfall first costs as much as this many typical pairs. If one is still left, `FEASIBILITY` decides whether it
 * must be.
 */
const PAIRS_PER_SHORTFALL = 20;
const FEASIBILITY: Objective = { cost: 0, pair: 0, shortfall: 1 };
const SIZE: Objective = { cost: 0, pair: -1, shortfall: Infinity };
const COST: Objective = { cost: 1, pair: 0, shortfall: Infinity };

const NEEDS_HIGHS =
  'Quotas whose groups cross need HiGHS. Load the package highs, and hand it in: solve(problem, { highs: await loadHighs() }).';

export const withCrossingQuotas =
  (solveFlow: Engine, highs: Highs | undefined): Engine =>
  (instance, space) => {
    const { quotas = [] } = instance;
    // It is asked for even where the flow would do, so that a caller learns of the need on the first problem.
    if (!highs) throw new MatchproofError('invalid_input', NEEDS_HIGHS);
    highs.prepare();
    const relaxed = solveFlow({ ...instance, quotas: nesting(quotas) }, space);
    if (relaxed.status === 'infeasible') return relaxed;
    const { pairs, counts } = relaxed;
    if (quotas.every((quota) => keepsQuota(quota, instance, countPairs(quota, pairs, counts))))
      return relaxed;
    space.enter('crossing');
    return space.scope(() => new Search(instance, relaxed, highs, space).solve());
  };

/** Each quota that crosses one before it has no groups, so that all keep their positions. */
function nesting(quotas: Quota[]): Quota[] {
  const kept: Quota[] = [];
  for (const quota of quotas) {
    const groupless = {
      ...quota,
      groupOf: quota.groupOf.map(() => -1),
      groupCount: 0,
      only: undefined,
      taken: undefined,
    };
    kept.push(quotasCross([...kept, quota]) ? groupless : quota);
  }
  return kept;
}

class Search {
  private readonly instance: Instance;
  private readonly relaxed: Solution;
  private readonly space: Workspace;
  private readonly program: Program;
  private readonly counts: Pricing['counts'];
  private readonly candidates: Candidates;
  private readonly typicalCost: number;
  private readonly isSmall: boolean;
  /** What the whole pairs cost beyond the linear program's optimum, and whether no whole pairs are better. */
  private gap = 0;
  private isBest = true;
  private hasPairs = false;

  constructor(instance: Instance, relaxed: Solution, highs: Highs, space: Workspace) {
    const { costs } = instance;
    const { pairs } = relaxed;
    const first = new EdgeList(space);
    for (const [at, row] of pairs.rows.entries())
      first.add(row, pairs.cols[at], costs.costOf(row, pairs.cols[at]));
    const sizes = first.values.slice(0, first.length).map(Math.abs).filter(Boolean).sort();
    const [rows, cols] = SIDES.map((side) =>
      loadsOf(pairs[side], instance[side].count).map(
        (load, vertex) =>
          1 +
          Math.min(
            costs.mostPairs,
            Math.max(load, Math.min(amountAt(instance[side].min, vertex), FEW_PAIRS)),
          ),
      ),
    );
    this.instance = instance;
    this.relaxed = relaxed;
    this.space = space;
    this.counts = { rows, cols };
    this.isSmall = costs.mostPairs <= FEW_PAIRS;
    this.typicalCost = sizes[sizes.length >> 1] ?? 1;
    this.program = new Program(instance, sizes.at(-1) ?? 1, highs, space);
    this.candidates = new Candidates(costs, space, (added) => this.program.addPairs(added));
    this.candidates.add(first);
    const counts = this.isSmall
      ? { rows: rows.map(() => instance.cols.count + 1) }
      : { rows: rows.map((count) => 2 * count), cols };
    this.candidates.addCheapest({ ...pricingUnder(instance, relaxed), wants: 'any', counts });
  }

  solve(): Outcome {
    const { instance, relaxed, program } = this;
    const isLargest = instance.size === 'maximum';
    let size = instance.size === 'any' ? undefined : sizeOf(relaxed);
    let { sizeProof } = relaxed;
    if (!this.solveRelaxation(size)) {
      if (!isLargest || !this.isFeasibleAt(undefined))
        return infeasible(this.rayAt(isLargest ? undefined : size) ?? undecided());
      this.generate(SIZE);
      size = Math.floor(this.pairCount() + NEAR);
      sizeProof = this.isFeasibleAt(size + 1) ? undefined : this.rayAt(size + 1);
      if (!this.solveRelaxation(size)) undecided();
    }
    if (!this.makeWhole()) {
      // Whole pairs may be fewer than fractional ones. Nothing then proves their number.
      program.setSize(undefined);
      if (!isLargest || program.run(SIZE, { bounds: new Map(), search: this.options() }) === 'unsolved')
        undecided();
      const most = program.values;
      if (Math.round(this.pairCount()) !== size) sizeProof = undefined;
      if (!this.solveRelaxation(Math.round(this.pairCount()))) undecided();
      if (!this.makeWhole()) program.values = most;
    }
    // Under integer costs only exact duals can close the gap.
    const snapped = (dual: number): number => {
      const near = Math.round(dual * 1024) / 1024;
      return Math.abs(near - dual) < 1e-11 * (1 + Math.abs(dual)) ? near : dual;
    };
    const duals = program.dualsOf(snapped);
    return {
      status: 'optimal',
      isOpen: true,
      gap: this.gap,
      isBest: this.isBest && (!isLargest || sizeProof !== undefined),
      passing: program.largestCost,
      ...program.chosenPairs(),
      ...duals,
      sizeDual: size === undefined ? 0 : duals.sizeDual,
      sizeProof,
    };
  }

  /** Whether the linear program has a solution of that size. It leaves the optimum, or the least shortfall. */
  private solveRelaxation(size: number | undefined): boolean {
    this.program.setSize(size);
    this.generate({ ...COST, shortfall: PAIRS_PER_SHORTFALL * this.typicalCost });
    if (this.shortfall() < NEAR) return true;
    if (!this.isFeasibleAt(size)) return false;
    this.generate(COST);
    return true;
  }

  private isFeasibleAt(size: number | undefined): boolean {
    this.program.setSize(size);
    this.generate(FEASIBILITY);
    return this.shortfall() < NEAR;
  }

  /** Solves and prices until no pair breaks the duals. */
  private generate(objective: Objective): void {
    const { instance, program, counts, candidates } = this;
    candidates.solve(
      () => (program.run(objective) === 'unsolved' ? undecided() : program.dualsOf()),
      (duals) => {
        duals.sizeDual -= objective.pair;
        const wants = objective.cost > 0 ? 'broken' : 'ray';
        candidates.addCheapest({ ...pricingUnder(instance, duals), wants, counts });
      },
    );
  }

  private rayAt(size: number | undefined): Duals | undefined {
    for (const denominator of DENOMINATORS) {
      const ray = this.program.dualsOf((dual) => Math.round(dual * denominator));
      if (rayBound({ ...this.instance, size: size ?? 'any' }, ray, this.space) > 0) return ray;
    }
    return undefined;
  }

  /** Goes from the linear program's optimum to whole pairs, and tells whether it found any. */
  private makeWhole(): boolean {
    const { program } = this;
    const { columns, values } = program;
    const fractional = this.fractional().map((at) => columns[at]);
    [this.gap, this.isBest] = [0, fractional.length === 0];
    if (fractional.length === 0) return true;
    const totalCost = (): number => program.sumOf(({ cost }) => cost);
    const fair = totalCost() + FAIR_GAP * program.sumOf(({ row, cost }) => (row >= 0 ? Math.abs(cost) : 0));
    const [rows, cols] = [
      new Set(fractional.map(({ row }) => row)),
      new Set(fractional.map(({ col }) => col)),
    ];
    const farAway: Part['bounds'] = new Map();
    for (const [at, { row, col }] of columns.entries())
      if (row >= 0 && !rows.has(row) && !cols.has(col))
        farAway.set(at, [Math.round(values[at]), Math.round(values[at])]);
    const search = (bounds: Part['bounds']) => (): boolean => {
      const ending = program.run(COST, { bounds, search: this.options() });
      this.isBest = this.isSmall && ending === 'optimal';
      return ending !== 'unsolved';
    };
    const attempts = [...(this.isSmall ? [] : [() => this.dive(), search(farAway)]), search(new Map())];
    let best = { cost: Infinity, values };
    try {
      for (const attempt of attempts) {
        // The answer may be open anyway, so pairs that are in hand are better than a time limit's error.
        this.hasPairs = best.cost < Infinity;
        const keptMs = this.hasPairs ? finishingMs(this.instance, this.space) : 0;
        if (!this.space.until(keptMs, attempt) || totalCost() >= best.cost) continue;
        best = { cost: totalCost(), values: program.values };
        if (best.cost <= fair) break;
      }
    } catch (error) {
      if (!(error instanceof OutOfTime) || best.cost === Infinity) throw error;
    }
    program.values = best.values;
    const changes = columns.map(({ cost }, at) => cost * (best.values[at] - values[at]));
    this.gap = Math.max(0, sumOf(changes));
    this.isBest ||= best.cost < Infinity && this.gap <= ROUNDING * sumOf(changes.map(Math.abs));
    return best.cost < Infinity;
  }

  /** The columns of pairs that are not whole, the nearest to their ceiling first. */
  private fractional(): number[] {
    const { columns, values } = this.program;
    return [...columns.keys()]
      .filter((at) => columns[at].row >= 0 && Math.abs(values[at] - Math.round(values[at])) > NEAR)
      .sort((a, b) => (values[b] % 1) - (values[a] % 1));
  }

  /** Rounds up a few pairs that share no vertex, and solves again. Where that fails, it rounds down the first alone. */
  private dive(): boolean {
    const { program } = this;
    let fixed: Part['bounds'] = new Map();
    for (let open = this.fractional(); open.length > 0; open = this.fractional()) {
      const { columns, values } = program;
      const boundsOf = (at: number): [number, number] => fixed.get(at) ?? [0, columns[at].most];
      const up = new Map(fixed);
      const [rows, cols] = [new Set<number>(), new Set<number>()];
      for (const at of open.slice(0, Math.ceil(ROUNDED_SHARE * open.length))) {
        const { row, col } = columns[at];
        if (!rows.has(row) && !cols.has(col)) up.set(at, [Math.ceil(values[at]), boundsOf(at)[1]]);
        rows.add(row);
        cols.add(col);
      }
      const down = new Map(fixed).set(open[0], [boundsOf(open[0])[0], Math.floor(values[open[0]])]);
      const kept = [up, down].find((bounds) => program.run(COST, { bounds }) !== 'unsolved');
      if (!kept) return false;
      fixed = kept;
    }
    return true;
  }

  private shortfall(): number {
    return this.program.sumOf(({ isShortfall }) => +isShortfall);
  }

  private pairCount(): number {
    return this.program.sumOf(({ row }) => +(row >= 0));
  }

  private options(): Record<string, number> {
    // Half of the time is for what comes after a search that is cut short.
    const mayStop = this.instance.stopsEarly || this.hasPairs;
    const seconds = Math.max(0, this.space.control.timeLeftMs() / 2000);
    return {
      mip_rel_gap: this.isSmall ? 0 : FAIR_GAP / 5,
      mip_max_nodes: MOST_NODES,
      ...(mayStop && seconds < Infinity && { time_limit: seconds }),
    };
  }
}

function undecided(): never {
  throw new MatchproofError(
    'undecided',
    'The quotas cross, and the search found neither pairs that keep them all nor a proof that there are none. Loosen a quota, or make the groups disjoint or nested, which is always decided.',
  );
}
