// Where all demands are equal, only the choice of the open columns is hard. The rest is a flow, which is solved exactly.
import { quotasCross } from '../core/groups.js';
import { type Engine, simplest } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { dualsByLink, type Model, placesOf } from './model.js';

/** A solution, and its duals by link. */
export interface Flow {
  places: Int32Array;
  duals: Float64Array;
}

export class Flows {
  private readonly model: Model;
  private readonly engine: Engine;
  private readonly space: Workspace;
  private readonly known = new Map<string, Flow | undefined>();

  /** Gives undefined unless the model is a flow once its open columns are chosen. */
  static of(model: Model, engine: Engine, space: Workspace): Flows | undefined {
    const { demands, instance, hasDemands } = model;
    const isEqual = demands[0] > 0 && demands.every((demand) => demand === demands[0]);
    return hasDemands && isEqual && !quotasCross(instance.quotas ?? [])
      ? new Flows(model, engine, space)
      : undefined;
  }

  private constructor(model: Model, engine: Engine, space: Workspace) {
    this.model = model;
    this.engine = engine;
    this.space = space;
  }

  /** Opens the columns that the relaxation opens most often, and gives the best solution with those, if there is one. */
  solve(openness: Float64Array): Flow | undefined {
    const { columns, links, openLink } = this.model;
    const order = [...columns.keys()].sort((a, b) => openness[b] - openness[a]);
    const { least, most } = links[openLink];
    const count = Math.max(least, Math.min(most, openness.filter((share) => share >= 0.5).length));
    const isOpen = new Uint8Array(columns.length);
    for (const col of order.slice(0, count)) isOpen[col] = 1;
    const key = isOpen.join('');
    if (!this.known.has(key)) this.known.set(key, this.solveWith(isOpen));
    return this.known.get(key);
  }

  private solveWith(isOpen: Uint8Array): Flow | undefined {
    const { model } = this;
    const { columns, instance, links, sizeLink, openLink } = model;
    const [min, max] = [new Int32Array(columns.length), new Int32Array(columns.length)];
    for (const [col, { least, most, openCost }] of columns.entries()) {
      // A column that costs nothing to open, and is counted nowhere, is left to the flow.
      const isFree =
        least === 0 &&
        openCost === 0 &&
        links[openLink].least === 0 &&
        links[openLink].most >= columns.length;
      if (!isOpen[col] && !isFree) continue;
      min[col] = Math.min(sizeLink + 1, Math.max(+!isFree, Math.ceil(least / model.demands[0])));
      max[col] = Math.min(sizeLink, Math.floor(most / model.demands[0]));
      if (min[col] > max[col]) return undefined;
    }
    const size =
      links[sizeLink].most === Infinity && links[sizeLink].least === 0 ? 'any' : links[sizeLink].least;
    const cols = { count: columns.length, min: simplest(min), max: simplest(max), penalty: 0 };
    this.space.count('flows');
    const found = this.space.scope(() => this.engine({ ...instance, cols, size }, this.space));
    if (found.status !== 'optimal') return undefined;
    return { places: placesOf(model, found.pairs), duals: dualsByLink(model, found) };
  }
}
