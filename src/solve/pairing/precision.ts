// A pairing in the terms of ../precision, which works on two sides: the members stand on both, and each pair is listed
// in both directions.
import { type Instance, NO_LOCKS, pairsOfMates, type Solution, simplest, spread } from '../core/instance.js';
import type { Workspace } from '../core/workspace.js';
import { isCloud } from '../costs/point-tree.js';
import { solveByBlossoms } from '../engines/blossom/index.js';
import { inFullPrecision, isReadable, type Method } from '../precision/index.js';
import { type Group, pairGroup } from './candidates.js';
import type { Paired, PairingOutcome } from './instance.js';
import { Nesting } from './nesting.js';

type Found = Solution & Pick<Paired, 'sets' | 'barrier'>;

function methodOf(group: Group): Method<Found, Exclude<PairingOutcome, Paired>> {
  return {
    attempt({ rows, costs }, space) {
      const penalty = spread(rows.penalty, new Float64Array(rows.count));
      const found = space.scope(() =>
        pairGroup({ ...group, costs, penalty, isSearched: isCloud(costs) }, solveByBlossoms, space),
      );
      if (found.status === 'infeasible') return found;
      const { mates, duals, sizeDual, sets, barrier } = found;
      const pairs = pairsOfMates(mates);
      return { status: 'optimal', pairs, rowDuals: duals, colDuals: duals, sizeDual, sets, barrier };
    },
    surcharge(_, { sets }, part) {
      const nesting = new Nesting({ ...sets, duals: sets.duals.map(part) });
      return (a, b) => nesting.between(a, b);
    },
  };
}

/** Pairs the group in float64, or gives undefined if float64 cannot hold a proof. */
export function pairPrecisely(group: Group, space: Workspace): PairingOutcome | undefined {
  const { costs, penalty, size } = group;
  const isFull = size === 'full';
  const members = { count: penalty.length, min: +isFull, max: 1, penalty: isFull ? 0 : simplest(penalty) };
  const instance: Instance = {
    rows: members,
    cols: members,
    costs,
    locked: NO_LOCKS,
    size: isFull ? 'any' : size,
  };
  const found = inFullPrecision(methodOf(group), instance, space);
  if (found?.status !== 'optimal') return found;
  if (found.isOpen || (found.lacksProof && isReadable(costs))) return undefined;
  const { pairs, rowDuals, sizeDual, sets, barrier } = found;
  const mates = new Int32Array(penalty.length).fill(-1);
  for (let at = 0; at < pairs.rows.length; at++) mates[pairs.rows[at]] = pairs.cols[at];
  return { status: 'optimal', mates, duals: rowDuals, sizeDual, sets, barrier };
}
