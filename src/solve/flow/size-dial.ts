import type { Network } from '../sparse/network.js';
import type { PathSearch } from '../sparse/path-search.js';
import { dropDearerThan } from '../sparse/settle.js';
import type { Shore } from '../sparse/shore.js';
import type { FlowDuals } from './types.js';

/** Moves the size dual λ of a network. A state that is optimal at some λ is the best of its size. */
export class SizeDial {
  private readonly network: Network;
  private readonly search: PathSearch;

  constructor(network: Network) {
    this.network = network;
    this.search = network.searchFrom(network.rows);
  }

  /** Leaves the state valid, but not optimal. */
  turnTo(value: number): void {
    const { rows } = this.network;
    this.network.setSizeDual(value);
    for (let row = 0; row < rows.count; row++) {
      if (rows.dual[row] <= rows.ceiling(row)) continue;
      rows.dual[row] = rows.penalty[row];
      dropDearerThan(rows, row, rows.dual[row]);
    }
  }

  /**
   * From an optimal state, gains or loses one pair along the shortest path from any vertex that can, and moves
   * λ by its length, which keeps the state optimal. If there is no path, it returns a ray for that size.
   */
  step(direction: 1 | -1): FlowDuals | undefined {
    const { search } = this;
    const { rows, cols, meter } = this.network;
    meter.count('sizeSteps');
    this.addSources(direction);
    if (!search.run()) return this.rayOfFailedStep(direction);
    const { distance, length } = search;
    const shift = direction > 0 ? length : 0;
    for (let row = 0; row < rows.count; row++) rows.dual[row] += shift - Math.min(distance[row], length);
    for (let col = 0; col < cols.count; col++) {
      cols.dual[col] -= shift - Math.min(distance[rows.count + col], length);
    }
    search.flipPath();
    this.network.setSizeDual(this.network.sizeDual + direction * length);
    clampDuals(rows);
    clampDuals(cols);
    return undefined;
  }

  /** Takes λ out of the rows again. The network must not be solved any further. */
  release(): void {
    const { rows } = this.network;
    for (let row = 0; row < rows.count; row++) rows.dual[row] -= this.network.sizeDual;
    this.network.setSizeDual(0);
    clampDuals(rows);
  }

  private addSources(direction: 1 | -1): void {
    const { rows, cols } = this.network;
    const shore = direction > 0 ? rows : cols;
    this.search.begin(direction > 0 ? 'gain' : 'loss');
    for (let vertex = 0; vertex < shore.count; vertex++) {
      const dual = shore.dual[vertex];
      const toll = direction > 0 ? dual - shore.floor[vertex] : shore.ceiling(vertex) - dual;
      if (toll < Infinity)
        this.search.addSource(direction > 0 ? vertex : rows.count + vertex, Math.max(0, toll));
    }
  }

  /** The direction in which `step` would move the duals for ever. */
  private rayOfFailedStep(direction: 1 | -1): FlowDuals {
    const { count } = this.network.rows;
    const reached = this.search.distance.map((distance) => (distance < Infinity ? 1 : 0));
    const rowOffset = direction > 0 ? 1 : 0;
    return {
      rowDuals: reached.slice(0, count).map((flag) => flag - rowOffset),
      colDuals: reached.slice(count).map((flag) => 1 - rowOffset - flag),
      sizeDual: direction,
    };
  }
}

/** Undoes rounding on the wrong side of a penalty, which a huge load would multiply. */
function clampDuals({ count, load, minLoad, maxLoad, dual, penalty }: Shore): void {
  for (let vertex = 0; vertex < count; vertex++) {
    if (load[vertex] < maxLoad[vertex]) dual[vertex] = Math.max(dual[vertex], penalty[vertex]);
    if (load[vertex] > minLoad[vertex]) dual[vertex] = Math.min(dual[vertex], penalty[vertex]);
  }
}
