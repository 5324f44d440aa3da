// Where the columns have loads of 1, a row with a small load is so many copies with loads of 1. No pair can then be
// used twice, and the points engine applies. On a matrix the simplex is as quick.
import {
  allVertices,
  amountAt,
  amountFrom,
  type Duals,
  type Engine,
  hasFlowRules,
  highestOf,
  type Instance,
  infeasible,
  mostPairs,
  sortedPairs,
} from '../core/instance.js';

/** Copies tie with each other everywhere, which slows a search. So larger loads are left to the simplex. */
const LARGEST_LOAD = 4;

/** The costs must be plain points, whose rows can be repeated, and the copies must all find room. */
export function canCopyRows(instance: Instance): boolean {
  const { rows, cols, costs } = instance;
  if (cols.max !== 1 || rows.max === 1 || hasFlowRules(instance) || mostPairs(rows) > cols.count)
    return false;
  return (
    costs.geometry?.exceptions.length === 0 &&
    (typeof rows.max === 'number' ? rows.max : highestOf(rows.max)) <= LARGEST_LOAD
  );
}

export const withCopiedRows =
  (engine: Engine): Engine =>
  (instance, space) => {
    const { rows, cols, costs, start } = instance;
    const originals: number[] = [];
    const isNeeded: number[] = [];
    const nextCopy = new Int32Array(rows.count);
    for (let row = 0; row < rows.count; row++) {
      nextCopy[row] = originals.length;
      for (let copy = 0; copy < amountAt(rows.max, row); copy++) {
        originals.push(row);
        isNeeded.push(+(copy < amountAt(rows.min, row)));
      }
    }
    const count = originals.length;
    const copied: Instance = {
      ...instance,
      rows: {
        count,
        min: amountFrom(count, (copy) => isNeeded[copy]),
        max: 1,
        penalty: amountFrom(count, (copy) => amountAt(rows.penalty, originals[copy])),
      },
      costs: costs.among(originals, allVertices(cols.count)),
      start: start && {
        ...start,
        // A hint may have more pairs for a row than it has copies, and its last copy then has them all.
        pairs: {
          ...start.pairs,
          rows: start.pairs.rows.map((row) =>
            originals[nextCopy[row] + 1] === row ? nextCopy[row]++ : nextCopy[row],
          ),
        },
        rowDuals: Float64Array.from(originals, (row) => start.rowDuals[row]),
      },
    };
    const found = engine(copied, space);

    // The matched copies of a row have one dual, and that of an unmatched copy is no higher.
    const merged = ({ rowDuals, colDuals, sizeDual }: Duals): Duals => {
      const highest = new Float64Array(rows.count).fill(-Infinity);
      for (let copy = 0; copy < count; copy++)
        highest[originals[copy]] = Math.max(highest[originals[copy]], rowDuals[copy]);
      return { rowDuals: highest, colDuals, sizeDual };
    };
    if (found.status === 'infeasible') return infeasible(merged(found.ray));
    const { pairs, sizeProof, isOpen, passing } = found;
    return {
      status: 'optimal',
      pairs: sortedPairs({ rows: pairs.rows.map((copy) => originals[copy]), cols: pairs.cols }),
      ...merged(found),
      sizeProof: sizeProof && merged(sizeProof),
      isOpen,
      passing,
    };
  };
