import type { ReadContext } from '../resolve/context.js';
import { doubled } from '../resolve/context.js';
import { PairTable } from '../resolve/pair-table.js';

/** Collects edges with their lines, so that errors can name them. */
export class FileEdges {
  readonly table: PairTable;
  private lines = new Int32Array(0);

  constructor(
    private readonly context: ReadContext,
    placeOf: (line: number, part?: number) => string = (line) => `line ${line}`,
  ) {
    this.table = new PairTable('edges', context, (position, part) => placeOf(this.lines[position], part));
  }

  push(line: number, row: number | string, col: number | string, value: number): void {
    const { table } = this;
    if (table.length === this.lines.length) this.lines = doubled(this.lines, this.context);
    this.lines[table.length] = line;
    table.push(row, col, value);
  }
}
