// A small set of vertices that shows why the least loads cannot be met.
import {
  amountAt,
  type Duals,
  dualsOf,
  highestOf,
  type Instance,
  otherSide,
  positionsOf,
  type Side,
  type SideName,
  verticesWhere,
} from '../core/instance.js';
import { starvedVertex } from '../core/rays.js';
import type { Workspace } from '../core/workspace.js';
import { isCloud } from '../costs/point-tree.js';

/** Vertices of one side whose minimum loads add up to more than the other side can give them. */
export interface Shortage {
  side: SideName;
  needy: number[];
  /** Every vertex that one of them may pair with. */
  givers: number[];
  /** The givers that are held back by their own load, and not by having too few pairs with `needy`. */
  exhausted: number[];
  need: number;
  give: number;
}

/** Shrinking lists the pairs of the needy, which is not worth the memory past this many. */
const MOST_PAIRS_TO_SHRINK = 5_000_000;

/** Visits the pairs of `members`, each as the member's position in that list and the other end. */
function forEachPairOf(
  instance: Instance,
  side: SideName,
  members: number[],
  space: Workspace,
  visit: (position: number, other: number) => void,
): void {
  const positionOf = positionsOf(members, instance[side].count);
  instance.costs.forEachRow(
    space,
    (row, { count, cols }) => {
      for (let entry = 0; entry < count; entry++) {
        const position = positionOf[side === 'rows' ? row : cols[entry]];
        if (position >= 0) visit(position, side === 'rows' ? cols[entry] : row);
      }
    },
    (row) => side === 'cols' || positionOf[row] >= 0,
  );
}

function measure(
  instance: Instance,
  side: SideName,
  needy: number[],
  space: Workspace,
): Shortage & { pairs: number } {
  const { count, max } = instance[otherSide(side)];
  const degree = new Int32Array(count);
  forEachPairOf(instance, side, needy, space, (_, other) => degree[other]++);
  const givers = verticesWhere(count, (vertex) => degree[vertex] > 0);
  return {
    side,
    needy,
    givers,
    exhausted: givers.filter((vertex) => amountAt(max, vertex) <= degree[vertex]),
    need: needy.reduce((sum, vertex) => sum + amountAt(instance[side].min, vertex), 0),
    give: givers.reduce((sum, vertex) => sum + Math.min(amountAt(max, vertex), degree[vertex]), 0),
    pairs: givers.reduce((sum, vertex) => sum + degree[vertex], 0),
  };
}

/** A vertex that cannot reach its minimum even with the other side to itself. */
function loneShortage(instance: Instance, space: Workspace): Shortage | undefined {
  const partners = { rows: new Int32Array(instance.rows.count), cols: new Int32Array(instance.cols.count) };
  instance.costs.forEachRow(space, (row, { count, cols }) => {
    const rowIsOpen = +(amountAt(instance.rows.max, row) > 0);
    for (let entry = 0; entry < count; entry++) {
      partners.rows[row] += +(amountAt(instance.cols.max, cols[entry]) > 0);
      partners.cols[cols[entry]] += rowIsOpen;
    }
  });
  const starved = starvedVertex(instance, (side) => partners[side]);
  return starved && measure(instance, starved.side, [starved.vertex], space);
}

function shrunk(instance: Instance, { side, needy }: Shortage, space: Workspace): Shortage {
  const partners = needy.map((): number[] => []);
  forEachPairOf(instance, side, needy, space, (position, other) => partners[position].push(other));
  const needs = needy.map((vertex) => amountAt(instance[side].min, vertex));
  const kept = shrink({ needs, partners, givers: instance[otherSide(side)] }, space);
  return measure(
    instance,
    side,
    kept.map((position) => needy[position]),
    space,
  );
}

/** Hall's ray as it stands, for points whose pairs are too many to read. */
function shortageOfRay(instance: Instance, ray: Duals): Shortage {
  const side = highestOf(ray.rowDuals) > 0 ? 'rows' : 'cols';
  const [own, other] = [instance[side], instance[otherSide(side)]];
  const needy = verticesWhere(own.count, (vertex) => dualsOf(ray, side)[vertex] > 0);
  const givers = verticesWhere(other.count, (vertex) => dualsOf(ray, otherSide(side))[vertex] < 0);
  const need = needy.reduce((sum, vertex) => sum + amountAt(own.min, vertex), 0);
  const give = givers.reduce((sum, vertex) => sum + amountAt(other.max, vertex), 0);
  return { side, needy, givers, exhausted: givers, need, give };
}

/** A small shortage of an instance without locks, found from a ray whose size dual is 0. */
export function findShortage(instance: Instance, ray: Duals, space: Workspace): Shortage | undefined {
  if (isCloud(instance.costs)) return shortageOfRay(instance, ray);
  const lone = loneShortage(instance, space);
  if (lone) return lone;
  // The ray's own side may be nearly all the rows, where the few columns that it leaves out say the same.
  const suspects = (['rows', 'cols'] as const).flatMap((side) =>
    [1, 0].map((least) => {
      const { count, min } = instance[side];
      const duals = dualsOf(ray, side);
      return {
        side,
        needy: verticesWhere(count, (vertex) => duals[vertex] >= least && amountAt(min, vertex) > 0),
      };
    }),
  );
  for (const { side, needy } of suspects.sort((a, b) => a.needy.length - b.needy.length)) {
    if (needy.length === 0) continue;
    const found = measure(instance, side, needy, space);
    if (found.need > found.give)
      return found.pairs > MOST_PAIRS_TO_SHRINK ? found : shrunk(instance, found, space);
  }
  return undefined;
}

/** Members that together need more pairs than their partners can give. */
interface Demand {
  needs: number[];
  partners: number[][];
  givers: Side;
}

/** Pair visits that a search for a smaller shortage may spend. */
const BUDGET = 10_000_000;
const VISITS_PER_CHECKPOINT = 50_000;

/** A member could pass its pair with `giver` on to another. */
interface Handover {
  to: number;
  giver: number;
}

/** Pairs given to members so far, which augmenting paths may hand on. */
class Service {
  visits = 0;
  private readonly demand: Demand;
  private readonly servedBy: number[][];
  private readonly pairs = new Set<number>();

  constructor(demand: Demand) {
    this.demand = demand;
    this.servedBy = Array.from({ length: demand.givers.count }, () => []);
  }

  /** Gives `root` one more pair. Failing that, it returns all the members that compete with it. */
  serve(root: number): number[] | undefined {
    const { partners, givers } = this.demand;
    const cameBy = new Map<number, Handover | undefined>([[root, undefined]]);
    const searched = new Set<number>();
    for (const member of cameBy.keys()) {
      this.visits += partners[member].length;
      const isNew = (giver: number): boolean =>
        !searched.has(giver) && !this.pairs.has(this.keyOf(member, giver));
      const free = partners[member].find(
        (giver) => this.servedBy[giver].length < amountAt(givers.max, giver) && isNew(giver),
      );
      if (free !== undefined) {
        this.augment(member, free, cameBy);
        return undefined;
      }
      for (const giver of partners[member].filter(isNew)) {
        searched.add(giver);
        this.visits += this.servedBy[giver].length;
        for (const next of this.servedBy[giver])
          if (!cameBy.has(next)) cameBy.set(next, { to: member, giver });
      }
    }
    return [...cameBy.keys()];
  }

  private augment(last: number, free: number, cameBy: Map<number, Handover | undefined>): void {
    this.servedBy[free].push(last);
    this.pairs.add(this.keyOf(last, free));
    for (let from = last, step = cameBy.get(from); step; from = step.to, step = cameBy.get(from)) {
      const served = this.servedBy[step.giver];
      served[served.indexOf(from)] = step.to;
      this.pairs.delete(this.keyOf(from, step.giver));
      this.pairs.add(this.keyOf(step.to, step.giver));
    }
  }

  private keyOf(member: number, giver: number): number {
    return member * this.demand.givers.count + giver;
  }
}

/**
 * Serves the members one pair at a time. The first search that fails has reached members who are short by
 * themselves, and with unit loads none of them can be left out.
 */
function firstFailure(demand: Demand, space: Workspace): number[] | undefined {
  const { needs, partners } = demand;
  const service = new Service(demand);
  let nextCheckpoint = 0;
  // Those with the fewest partners come first, as they make the smallest shortages.
  for (const member of [...needs.keys()].sort((a, b) => partners[a].length - partners[b].length)) {
    for (let served = 0; served < needs[member]; served++) {
      const stuck = service.serve(member);
      if (stuck || service.visits > BUDGET) return stuck;
      if (service.visits < nextCheckpoint) continue;
      nextCheckpoint = service.visits + VISITS_PER_CHECKPOINT;
      space.control.checkpoint();
    }
  }
  return undefined;
}

/** Drops members, one at a time, as long as the rest stay short. */
function dropSpare({ needs, partners, givers }: Demand, members: number[]): number[] {
  const degree = new Int32Array(givers.count);
  let shortfall = 0;
  for (const member of members) {
    shortfall += needs[member];
    for (const giver of partners[member]) if (++degree[giver] <= amountAt(givers.max, giver)) shortfall--;
  }
  return members.filter((member) => {
    const lost = partners[member].filter((giver) => degree[giver] <= amountAt(givers.max, giver)).length;
    if (shortfall - needs[member] + lost <= 0) return true;
    shortfall += lost - needs[member];
    for (const giver of partners[member]) degree[giver]--;
    return false;
  });
}

/** Few members, in order, who are still short. */
function shrink(demand: Demand, space: Workspace): number[] {
  const stuck = firstFailure(demand, space) ?? [...demand.needs.keys()];
  return dropSpare(demand, stuck).sort((a, b) => a - b);
}
