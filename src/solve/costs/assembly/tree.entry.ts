// What ../point-tree.ts calls.
import { Floats, Ints, ints } from './memory';
import { Tree } from './tree';

export { setConditions } from './marks';
export { matchMost } from './matching';
export { effort, take } from './memory';
export { setMetric } from './metric';
export { refit } from './planes';
export {
  foundCosts,
  foundPoints,
  layOutQueries,
  leafVisits,
  queries,
  query,
  queryEffort,
  useSurcharge,
} from './query';
export { gatherExtremes, plant, reprice } from './tree';

export function indicesOf(tree: Tree): Ints {
  return tree.indices;
}

export function pricesOf(tree: Tree): Floats {
  return tree.prices;
}

export function limitsOf(tree: Tree): Floats {
  return tree.limits;
}

export function setExact(tree: Tree, points: Floats): void {
  tree.exact = points;
}

export function setOverrides(tree: Tree, start: Ints, indices: Ints, costs: Floats): void {
  tree.overrideStart = start;
  tree.overrideIndices = indices;
  tree.overrideCosts = costs;
  tree.overridden = ints(tree.count, 0);
}
