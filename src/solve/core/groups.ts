// The groups of quotas, nested into forests.
import type { Quota, SideName } from './instance.js';

export interface Group {
  /** A position in the instance's quotas, and one of that quota's groups. */
  quota: number;
  group: number;
  /** The smallest group that holds this one, as a position in the forest's `groups`, or −1. */
  parent: number;
}

/** The groups of one side's quotas with `each`, or of those without. */
export interface Forest {
  /** Parents come first. */
  groups: Group[];
  /** For each vertex, the smallest group that holds it, or −1. The list is empty if there are no groups. */
  smallest: Int32Array;
}

/** Nests the groups, or gives undefined if two cross: they share a vertex, and each has one that the other lacks. */
export function nest(quotas: Quota[], side: SideName, each: boolean): Forest | undefined {
  const sets = quotas.flatMap((own, quota) => {
    if (own.side !== side || own.each !== each) return [];
    const members = Array.from({ length: own.groupCount }, (): number[] => []);
    for (const [vertex, group] of own.groupOf.entries()) members[group]?.push(vertex);
    return members
      .map((vertices, group) => ({ quota, group, vertices }))
      .filter(({ group }) => group === (own.only ?? group));
  });
  sets.sort((a, b) => b.vertices.length - a.vertices.length);
  const smallest = new Int32Array(sets.length > 0 ? quotas[sets[0].quota].groupOf.length : 0).fill(-1);
  const groups: Group[] = [];
  for (const { quota, group, vertices } of sets) {
    const parent = smallest[vertices[0]] ?? -1;
    for (const vertex of vertices) {
      if (smallest[vertex] !== parent) return undefined;
      smallest[vertex] = groups.length;
    }
    groups.push({ quota, group, parent });
  }
  return { groups, smallest };
}

/** Quotas that cross cannot be stated as a flow, and need an integer program. */
export const quotasCross = (quotas: Quota[]): boolean =>
  quotas.some(({ side, each }) => nest(quotas, side, each) === undefined);
