// From a tree to the certificate's branches and leaves.
import type { Leaf, Proof } from '../../model/answer.js';
import type { Problem } from '../../model/problem.js';
import { countOf, signOf } from '../problem.js';
import { type Branch, FREE, TAKEN } from './bound.js';
import { ONE, savingOf } from './model.js';
import type { Node, Tree } from './tree.js';

/** Integers of this many digits are exact in float64. */
const MOST_DIGITS = 15;

/** A node whose bound is above `enough` becomes a leaf, whatever was searched below it. */
export function proofOf(problem: Problem, tree: Tree, enough: number, node: Node = tree.root): Proof {
  if (!node.yes || !node.no || node.bound > enough) return leafOf(problem, tree, enough, node);
  const { pair, col } = node.branch as Branch;
  return {
    branch: pair < 0 ? { col } : { row: tree.model.rows[pair], col },
    yes: proofOf(problem, tree, enough, node.yes),
    no: proofOf(problem, tree, enough, node.no),
  };
}

function leafOf(problem: Problem, tree: Tree, enough: number, node: Node): Leaf {
  const { model, bound } = tree;
  const { sizeLink, openLink, columns, quotaCounts } = model;
  tree.enter(node);
  const isRay = model.weight === 0 || node.bound === Infinity;
  const duals =
    node.bound === Infinity ? rayOfFullRows(tree) : lowerFullRows(tree, shortened(tree, node, enough));
  const sign = isRay ? 1 : signOf(problem);
  const signed = (dual: number): number => sign * dual + 0;
  const priceOf = (col: number): number =>
    isRay ? Math.round(ONE * bound.prices[col]) : ONE * bound.prices[col];
  const leaf: Leaf = {
    rowDuals: Array.from(duals.subarray(0, sizeLink), signed),
    colDuals: columns.map((_, col) => {
      if (!model.hasDemands) return signed(duals[openLink + 1 + col]);
      return bound.isPriced[col] ? signed(priceOf(col)) : null;
    }),
    sizeDual: signed(duals[sizeLink]),
  };
  if (duals[openLink] !== 0) leaf.openDual = signed(duals[openLink]);
  if (problem.quotas)
    leaf.quotaDuals = [...quotaCounts]
      .filter(([link]) => duals[link] !== 0)
      .map(([link, count]) => ({ ...countOf(problem, count), dual: signed(duals[link]) }));
  if (isRay && model.weight > 0) leaf.ray = true;
  return leaf;
}

/** Rounds the duals to the fewest digits that will do, and for a ray to integers. The bound is left at the result. */
function shortened({ model, bound }: Tree, { duals }: Node, enough: number): Float64Array {
  const isRay = model.weight === 0;
  const largest = duals.reduce((most, dual) => Math.max(most, Math.abs(dual)), 0) || 1;
  bound.roundsPrices = isRay;
  for (const digits of [0, 2, 4, 7, 10, MOST_DIGITS]) {
    const power = digits - Math.floor(Math.log10(largest));
    const rounded = duals.map((dual) => {
      if (isRay) return Math.round((dual / largest) * 10 ** digits);
      return power < 0 ? Math.round(dual) : Math.round(dual * 10 ** power) / 10 ** power;
    });
    bound.project(rounded, rounded);
    if (bound.evaluate(rounded) > (isRay ? 0.5 : enough) || (isRay && digits === MOST_DIGITS)) {
      bound.roundsPrices = false;
      return rounded;
    }
  }
  bound.evaluate(duals);
  return duals.slice();
}

/**
 * The search leaves out the other pairs of a row that its branches have filled, but the formula does not. Such a row's
 * dual cancels, so it can be so low that no column wants those pairs.
 */
function lowerFullRows({ model, bound }: Tree, duals: Float64Array): Float64Array {
  const { columns, colStarts, rows, cols, demands, rowStarts, rowPairs, sizeLink, openLink, weight } = model;
  const fullRows = [...duals.subarray(0, sizeLink).keys()].filter((row) => bound.isFull(row));
  if (fullRows.length === 0) return duals;
  // One more pair can at best let a column keep only the pairs that pay.
  const mostGains = columns.map(({ least, openCost }, col) => {
    if (least === 0 && bound.openTerms[col] <= weight * openCost - duals[openLink]) return 0;
    let lowest = weight * openCost - duals[openLink];
    for (let pair = colStarts[col]; pair < colStarts[col + 1]; pair++) {
      const isFull = bound.isFull(rows[pair]);
      if (isFull && bound.pairStates[pair] !== TAKEN) continue;
      lowest += Math.min(0, bound.costBesideRow(pair, duals) - (isFull ? 0 : duals[rows[pair]]));
    }
    return Math.max(0, (bound.isOpen[col] ? bound.openTerms[col] : 0) - lowest);
  });
  const lowered = duals.slice();
  for (const row of fullRows) {
    let dual = Math.min(0, weight * savingOf(model.links[row], model.links[row].most));
    for (const pair of rowPairs.subarray(rowStarts[row], rowStarts[row + 1])) {
      if (bound.pairStates[pair] !== FREE) continue;
      const col = cols[pair];
      const gain = bound.isPriced[col] ? bound.prices[col] * demands[pair] : mostGains[col];
      dual = Math.min(dual, bound.costBesideRow(pair, duals) - gain);
    }
    lowered[row] =
      model.isWhole || weight === 0 ? Math.floor(dual) - 1 : dual - 1e-6 * Math.min(1, model.smallest);
  }
  return lowered;
}

/** A column has no set of pairs but with those of full rows. */
function rayOfFullRows({ model, bound }: Tree): Float64Array {
  const duals = new Float64Array(model.links.length).map((_, at) =>
    at < model.sizeLink && bound.isFull(at) ? -1 : 0,
  );
  bound.evaluate(duals.map(() => 0));
  bound.prices.fill(0);
  for (let col = 0; col < bound.isPriced.length; col++)
    bound.isPriced[col] = +(bound.needsPrice(col) && (bound.openTerms[col] < Infinity || !bound.isOpen[col]));
  return duals;
}
