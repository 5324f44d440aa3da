// Decides, from the pattern of allowed pairs alone, whether all the rows that must be matched can be.
// On a full matrix the greedy start does it in one probe a row. Otherwise breadth-first searches run on
// bit sets, which are made only for the rows that they reach.
import type { Workspace } from '../../core/workspace.js';
import type { Run } from './kernel.js';

export interface HallSet {
  rows: Int32Array;
  cols: Int32Array;
}

class PatternMatcher {
  private readonly cells: Float64Array;
  private readonly space: Workspace;
  private readonly colCount: number;
  private readonly words: number;
  private readonly allowed: Int32Array[] = [];
  private readonly rowOfCol: Int32Array;
  private readonly colOfRow: Int32Array;
  private readonly parents: Int32Array;
  private readonly free: Int32Array;
  private firstFree = 0;

  constructor({ cells, task, space }: Run) {
    this.space = space;
    this.cells = cells;
    this.colCount = task.colCount;
    this.words = Math.ceil(task.colCount / 32);
    this.rowOfCol = new Int32Array(task.colCount).fill(-1);
    this.colOfRow = new Int32Array(task.rowCount).fill(-1);
    this.parents = new Int32Array(task.colCount);
    this.free = new Int32Array(this.words).fill(-1);
  }

  takeFreeColumn(row: number): boolean {
    const { cells, colCount, rowOfCol } = this;
    while (this.firstFree < colCount && rowOfCol[this.firstFree] >= 0) this.firstFree++;
    for (let col = this.firstFree; col < colCount; col++) {
      if (rowOfCol[col] >= 0 || Number.isNaN(cells[row * colCount + col])) continue;
      this.space.visit(col - this.firstFree);
      this.parents[col] = row;
      this.augment(col);
      return true;
    }
    return false;
  }

  /** Matches the row, or returns all that it can reach: every such column belongs to another such row. */
  searchFrom(root: number): HallSet | undefined {
    const seen = new Int32Array(this.words);
    const rows = [root];
    for (const row of rows) {
      const allowed = this.allowedFor(row);
      this.space.visit(this.words);
      for (let word = 0; word < this.words; word++) {
        const fresh = allowed[word] & ~seen[word];
        seen[word] |= fresh;
        const ends = fresh & this.free[word];
        for (let bits = ends || fresh; bits !== 0; bits &= bits - 1) {
          const col = 32 * word + 31 - Math.clz32(bits & -bits);
          this.parents[col] = row;
          if (ends !== 0) return void this.augment(col);
          rows.push(this.rowOfCol[col]);
        }
      }
    }
    const cols = Int32Array.from(rows.slice(1), (row) => this.colOfRow[row]);
    return { rows: Int32Array.from(rows).sort(), cols: cols.sort() };
  }

  private augment(end: number): void {
    this.free[end >> 5] &= ~(1 << end);
    for (let col = end; col >= 0; ) {
      const row = this.parents[col];
      const previous = this.colOfRow[row];
      this.rowOfCol[col] = row;
      this.colOfRow[row] = col;
      col = previous;
    }
  }

  private allowedFor(row: number): Int32Array {
    if (this.allowed[row]) return this.allowed[row];
    const { cells, colCount } = this;
    this.space.visit(colCount);
    const bits = new Int32Array(this.words);
    for (let col = 0, at = row * colCount; col < colCount; col++, at++) {
      bits[col >> 5] |= Number(!Number.isNaN(cells[at])) << col;
    }
    this.allowed[row] = bits;
    return bits;
  }
}

/** Rows that must be matched and have too few columns between them, if there are any. */
export function findHallSet(run: Run): HallSet | undefined {
  const { rowCount, skipCosts } = run.task;
  const isOptional = (row: number): boolean => skipCosts !== undefined && skipCosts[row] < Infinity;
  const matcher = new PatternMatcher(run);
  for (let row = 0; row < rowCount; row++) {
    if (isOptional(row) || matcher.takeFreeColumn(row)) continue;
    const hallSet = matcher.searchFrom(row);
    if (hallSet) return hallSet;
  }
  return undefined;
}
