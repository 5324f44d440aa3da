// Tells what the columns of a side table hold, and what to call them in a question.

import { quote } from '../../model/errors.js';
import type { PartReading } from '../../model/parts.js';
import type { Fields } from '../../model/records.js';
import type { FileContext } from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import { columnName, findColumns } from '../table/selection.js';
import { textOf } from '../table/sheet.js';
import { countsUp, isNumber } from '../table/spelling.js';
import { checkShown } from '../table/survey.js';
import { bodyRows, type Table, titlesOf } from '../table/table.js';

export const isNo = (text: string): boolean => /^(0|-|n|no|false|nein|non|nee|nie|nej|não|нет)$/i.test(text);

/** This is a table once it is decided whether its first line is a header, and which columns the user has left out. */
export class Columns {
  readonly ignored: number[];
  private aside: number[] = [];
  private lateTexts: string[] | undefined;

  constructor(
    readonly table: Table,
    readonly hasHeader: boolean,
    { ignore }: PartReading,
  ) {
    this.ignored = ignore === undefined ? [] : findColumns(table, ignore, 'ignore');
  }

  /** Returns the columns that hold anything, except those that are ignored or set aside. */
  filled(): number[] {
    const columns = [...this.table.positions.keys()];
    return columns.filter(
      (column) =>
        !this.ignored.includes(column) &&
        !this.aside.includes(column) &&
        (this.header(column) || this.sample(column).length > 0),
    );
  }

  /** Takes columns whose use is known out of `filled`. */
  setAside(columns: number[]): void {
    this.aside = columns;
  }

  header(column: number): string {
    return this.hasHeader ? textOf(this.table.head[0][column]) : '';
  }

  /** Returns the filled cells of a column's first lines. The list is empty only where the whole column is. */
  sample(column: number): string[] {
    const texts = this.table.head
      .slice(Number(this.hasHeader))
      .flatMap((cells) => textOf(cells[column]) || []);
    if (texts.length > 0 || this.table.head.length === this.table.rowCount) return texts;
    this.lateTexts ??= this.firstTexts();
    return this.lateTexts[column] ? [this.lateTexts[column]] : [];
  }

  private firstTexts(): string[] {
    const texts: string[] = [];
    for (const { cells } of bodyRows(this.table, this.hasHeader))
      for (let at = this.table.left; at < cells.length; at++)
        texts[at - this.table.left] ||= textOf(cells[at]);
    return texts;
  }

  holdsNumbers(column: number): boolean {
    const texts = this.sample(column);
    return texts.length > 0 && 2 * texts.filter(isNumber).length >= texts.length;
  }

  /** Whether a column only numbers the lines, as the unnamed index of pandas and R does, or one headed "No". */
  isRunningNumber(column: number): boolean {
    const texts = this.sample(column);
    const isSoHeaded = column === 0 || /^(#|no|nr|n°|id|index)$/.test(typedForm(this.header(column)));
    return isSoHeaded && /^[01]$/.test(texts[0]) && countsUp(texts);
  }

  /** Returns the filled columns beside those that are `used`, and asks about any of the latter that are hidden. */
  unused(used: number[], context: FileContext): number[] {
    checkShown(this.table, used, context);
    return this.filled().filter((column) => !used.includes(column));
  }

  /** Names what was passed over: columns, titles, hidden lines, and the first few of the lines with these `ids`. */
  leftOut(unused: number[], ids: string[] = []): string[] {
    const headers = [...this.ignored, ...unused].map((column) => this.header(column));
    return [...headers, ...titlesOf(this.table), ...this.table.ignored, ...ids.slice(0, 100)].filter(Boolean);
  }

  /** Names a column in a message. */
  title(column: number): string {
    return this.header(column) ? quote(this.header(column)) : `column ${this.table.positions[column]}`;
  }

  /** Names a column in a parameter. A unique header is preferred, as it still holds when the columns move. */
  name(column: number): string | number {
    return this.hasHeader ? columnName(this.table, column) : this.table.positions[column];
  }

  /** Returns the parameter that leaves out these columns as well. */
  ignoring(columns: number[]): Fields {
    return { ignore: [...this.ignored, ...columns].map((column) => this.name(column)) };
  }
}
