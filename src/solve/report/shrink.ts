import type { Control } from '../../model/control.js';
import { amountAt, type Bounds } from '../instance/bounds.js';

/** Members that together need more pairs than their partners can give. */
export interface Demand {
  needs: number[];
  partners: number[][];
  givers: Bounds;
}

/** Pair visits that a search for a smaller shortage may spend. */
const BUDGET = 30_000_000;

/**
 * Serves the members one pair at a time, along augmenting paths. The first search that fails has reached
 * members who are short by themselves, and with unit loads none of them can be left out.
 */
function firstFailure({ needs, partners, givers }: Demand, control: Control): number[] | undefined {
  const servedBy = Array.from({ length: givers.count }, (): number[] => []);
  const hasRoom = (giver: number): boolean => servedBy[giver].length < amountAt(givers.max, giver);
  const searchOfGiver = new Int32Array(givers.count);
  let searches = 0;
  let visits = 0;

  const serve = (root: number): number[] | undefined => {
    const cameBy = new Map([[root, { member: -1, giver: -1 }]]);
    if (++searches % 64 === 0) control.checkpoint();
    for (const member of cameBy.keys()) {
      visits += partners[member].length;
      const free = partners[member].find((giver) => hasRoom(giver) && !servedBy[giver].includes(member));
      if (free !== undefined) {
        servedBy[free].push(member);
        for (
          let at = member, link = cameBy.get(at);
          link && at !== root;
          at = link.member, link = cameBy.get(at)
        ) {
          servedBy[link.giver][servedBy[link.giver].indexOf(at)] = link.member;
        }
        return undefined;
      }
      for (const giver of partners[member]) {
        if (searchOfGiver[giver] === searches) continue;
        visits += servedBy[giver].length;
        if (servedBy[giver].includes(member)) continue;
        searchOfGiver[giver] = searches;
        for (const next of servedBy[giver]) if (!cameBy.has(next)) cameBy.set(next, { member, giver });
      }
    }
    return [...cameBy.keys()];
  };

  // Those with the fewest partners come first, as they make the smallest shortages.
  const order = [...needs.keys()].sort((a, b) => partners[a].length - partners[b].length);
  for (const member of order) {
    for (let served = 0; served < needs[member]; served++) {
      const stuck = serve(member);
      if (stuck || visits > BUDGET) return stuck;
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
