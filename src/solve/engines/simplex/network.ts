// An instance as a flow from a source, through the rows and the columns, to a sink.
import type { Duals, Instance, Solution } from '../../core/instance.js';
import { type CompressedRows, EdgeList, rowsOf } from '../../core/rows.js';
import type { Offer, Workspace } from '../../core/workspace.js';
import type { Pricing } from '../../costs/costs.js';
import { Flow } from './flow.js';
import { Funnel } from './funnel.js';
import type { Held } from './lazy-quotas.js';

export class Network {
  readonly flow: Flow;
  private readonly instance: Instance;
  private readonly space: Workspace;
  private readonly rows: Funnel;
  private readonly cols: Funnel;
  private readonly pairLoad: number;

  /** Under `"maximum"` the source is a rank above the sink, so that a pair is worth any cost. */
  constructor(instance: Instance, space: Workspace, held: Held = {}) {
    const { rows, cols, size } = instance;
    const flow = new Flow(rows.count + cols.count + 2, space);
    const sink = flow.addHub(0);
    this.rows = new Funnel(instance, 'rows', held.rows, flow, space, (drawn) =>
      typeof size === 'number' ? flow.addSupply(0, size - drawn) : flow.addHub(size === 'maximum' ? 1 : 0),
    );
    this.cols = new Funnel(instance, 'cols', held.cols, flow, space, () => sink);
    this.flow = flow;
    this.instance = instance;
    this.pairLoad = instance.pairLoad ?? 1;
    this.space = space;
  }

  addPairs({ rowStart, cols: partners, values }: CompressedRows): void {
    const { flow, pairLoad, rows, cols } = this;
    flow.expectArcs(partners.length);
    for (let row = 0; row + 1 < rowStart.length; row++) {
      // A bound that the loads imply would only cost pivots.
      const rowRoom = pairLoad >= rows.most[row] ? Infinity : pairLoad;
      for (let edge = rowStart[row]; edge < rowStart[row + 1]; edge++) {
        const col = partners[edge];
        const room = pairLoad >= cols.most[col] ? Infinity : rowRoom;
        flow.addArc(rows.endOf(row, col), cols.endOf(col, row), values[edge], room);
      }
      this.space.visit(rowStart[row + 1] - rowStart[row]);
    }
  }

  /** What a scan needs to find the pairs that break these potentials. */
  pricingOf(potentials: Float64Array): Pick<Pricing, 'duals' | 'surcharge'> {
    const [rows, cols] = [this.rows.reachOf(potentials), this.cols.reachOf(potentials)];
    const duals = { rowDuals: rows.duals, colDuals: cols.duals, sizeDual: 0 };
    if (!rows.surcharge && !cols.surcharge) return { duals };
    return {
      duals,
      surcharge: (row, col) => (rows.surcharge?.(row, col) ?? 0) + (cols.surcharge?.(col, row) ?? 0),
    };
  }

  /** Gives duals for a start, in which each vertex's dual includes those of its groups. */
  roughDualsOf(potentials: Float64Array): Duals {
    const { rowDuals, colDuals } = this.pricingOf(potentials).duals;
    const sizeDual = potentials[this.rows.terminal];
    return { rowDuals: rowDuals.map((dual) => dual - sizeDual), colDuals, sizeDual };
  }

  dualsOf(potentials: Float64Array): Duals {
    const { rows, cols } = this;
    return {
      rowDuals: rows.vertexDuals(potentials),
      colDuals: cols.vertexDuals(potentials),
      sizeDual: potentials[rows.terminal] - potentials[cols.terminal],
      ...(this.instance.quotas && {
        quotaDuals: [...rows.quotaDuals(potentials), ...cols.quotaDuals(potentials)],
      }),
    };
  }

  /** The pairs and duals of a flow that is not yet optimal, and may not yet be feasible. */
  bestSoFar(): Offer {
    const state = this.flow.state();
    return { ...this.pairs(), ...this.dualsOf(state.priced(state.leastRankPrice)) };
  }

  pairs(): Pick<Solution, 'pairs' | 'counts'> {
    const { instance } = this;
    const flows = this.flow.flows();
    const used = new EdgeList(this.space);
    for (let at = 0; at < flows.length; at += 3) used.add(flows[at] - 1, -flows[at + 1] - 1, flows[at + 2]);
    const edges = used.byRow(instance.rows.count, instance.cols.count);
    const pairs = { rows: rowsOf(edges), cols: edges.cols };
    return instance.pairLoad ? { pairs, counts: edges.values } : { pairs };
  }
}
