import { boundsAfter, countLoads } from './bounds.js';
import { type Instance, NO_PAIRS } from './instance.js';

/** What is left to choose once the locked pairs are made. Too many locks leave a negative `max` or size. */
export function afterLocks(instance: Instance): Instance {
  const { rows, cols, locked, size } = instance;
  if (locked.rows.length === 0) return instance;
  return {
    ...instance,
    rows: boundsAfter(rows, countLoads(rows.count, locked.rows)),
    cols: boundsAfter(cols, countLoads(cols.count, locked.cols)),
    locked: NO_PAIRS,
    size: typeof size === 'number' ? size - locked.rows.length : size,
  };
}
