import type { Control } from '../../model/control.js';
import { amountAt, type Bounds } from '../instance/bounds.js';

/** Members that together need more pairs than their partners can give. */
export interface Demand {
  needs: number[];
  partners: number[][];
  givers: Bounds;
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
function firstFailure(demand: Demand, control: Control): number[] | undefined {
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
      control.checkpoint();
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
export function shrink(demand: Demand, control: Control): number[] {
  const stuck = firstFailure(demand, control) ?? [...demand.needs.keys()];
  return dropSpare(demand, stuck).sort((a, b) => a - b);
}
