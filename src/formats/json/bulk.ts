// Reads the fields that can be large straight into typed arrays.

import { counted } from '../../model/words.js';
import { PACE, type ReadContext } from '../resolve/context.js';
import { invalid, isFiniteNumber, mismatch } from '../resolve/faults.js';
import { type PairField, PairTable } from '../resolve/pair-table.js';
import { badCell, badRow, NumberTable, raggedRow, type TableKind } from '../resolve/table.js';
import type { JsonReader } from './reader.js';
import { CellScanner } from './scanner.js';
import { CLOSE_LIST, COMMA, END, OPEN_LIST, QUOTE } from './syntax.js';

function firstRowLength(json: JsonReader): number {
  const { bytes } = json;
  if (!json.take(OPEN_LIST) || json.peek() === CLOSE_LIST) return 0;
  let length = 1;
  for (let at = json.position; at < bytes.length && bytes[at] !== CLOSE_LIST; at++) {
    if (bytes[at] === COMMA) length++;
    if ((at & PACE) === PACE) json.control.checkpoint();
  }
  return length;
}

/**
 * Measures the table ahead by its brackets and commas alone. The shape is exact for a valid table. For any other it
 * has room for all that is read before the fault, and never more than the text could fill.
 */
function measureTable(json: JsonReader): { rowCount: number; colCount: number } {
  const { bytes, position: start } = json;
  json.take(OPEN_LIST);
  let rowCount = 0;
  let more = json.peek() === OPEN_LIST;
  const colCount = firstRowLength(json);
  for (; more; more = json.take(COMMA)) {
    const close = bytes.indexOf(CLOSE_LIST, json.position);
    json.position = close === END ? bytes.length : close + 1;
    if (++rowCount % 1024 === 0) json.control.checkpoint();
  }
  const mostRows = Math.ceil((json.position - start) / (2 * colCount || 1));
  json.position = start;
  return { rowCount: Math.min(rowCount, mostRows), colCount };
}

export function readTable(json: JsonReader, kind: TableKind, context: ReadContext): NumberTable {
  const { rowCount, colCount } = measureTable(json);
  const values = kind.allocate(rowCount, colCount, context);
  const { cells } = values;
  let filled = 0;
  readRows(json, {
    width: colCount,
    allowsNull: kind.allowsNull,
    takeNumbers(numbers, count) {
      cells.set(numbers.subarray(0, count), filled);
      filled += count;
    },
    takeValue(value, row, col) {
      if (isFiniteNumber(value)) cells[filled++] = value;
      else if (value === null && kind.allowsNull) cells[filled++] = Number.NaN;
      else throw badCell(kind, row, col, value);
    },
    notAList: (row, value) => badRow(kind, row, value),
    wrongLength: (row, length) => raggedRow(kind, row, length, colCount),
  });
  return new NumberTable(rowCount, colCount, values);
}

/** Reads a list of numbers, as a table with one column. */
export function readColumn(json: JsonReader, kind: TableKind, context: ReadContext): NumberTable {
  const start = json.position;
  const count = firstRowLength(json);
  json.position = start;
  const width = Math.min(count, 1);
  const values = kind.allocate(count, width, context);
  // The kernel is told of a row one longer than the list, so that it leaves the last number and the bracket to the
  // reader.
  const scanner = new CellScanner(json, count + 1, false);
  const level = json.enter(OPEN_LIST, 'a list');
  for (let at = 0, more = count > 0; more; more = json.take(COMMA)) {
    const scanned = scanner.scan(at);
    values.cells.set(scanner.numbers.subarray(0, scanned), at);
    at += scanned;
    json.path[level] = at;
    const value = json.value();
    if (!isFiniteNumber(value)) throw mismatch(`${kind.name}[${at}]`, value, 'a finite number');
    values.cells[at++] = value;
  }
  json.leave(CLOSE_LIST, '"," or "]"');
  return new NumberTable(count, width, values);
}

export function readPairs(json: JsonReader, field: PairField, context: ReadContext): PairTable {
  const table = new PairTable(field, context);
  const { width, form } = table;
  const entry: unknown[] = Array(width).fill(null);
  let filled = 0;
  const takeValue = (value: unknown): void => {
    entry[filled++] = value;
    if (filled < width) return;
    table.pushParts(entry[0], entry[1], entry[2]);
    filled = 0;
  };
  readRows(json, {
    width,
    allowsNull: false,
    takeNumbers(numbers, count) {
      let at = 0;
      while (at < count && filled > 0) takeValue(numbers[at++]);
      for (; at + width <= count; at += width) table.push(numbers[at], numbers[at + 1], numbers[at + 2]);
      while (at < count) takeValue(numbers[at++]);
    },
    takeValue,
    notAList: (row, value) => mismatch(table.placeOf(row), value, form),
    wrongLength: (row, length) =>
      invalid(`${table.placeOf(row)} is a list of ${counted(length, 'item')}, but must be ${form}.`),
  });
  return table;
}

/** Takes the cells of a list of equally long lists, in order. */
interface RowSink {
  width: number;
  allowsNull: boolean;
  /** The first `count` of `numbers` are the next cells: finite, or NaN for null. */
  takeNumbers(numbers: Float64Array, count: number): void;
  /** Takes the next cell, which may be any JSON value. */
  takeValue(value: unknown, row: number, col: number): void;
  notAList(row: number, value: unknown): Error;
  wrongLength(row: number, length: number): Error;
}

/** The kernel reads the ordinary cells. The reader takes each one that it stops at, and so decides every error. */
function readRows(json: JsonReader, sink: RowSink): void {
  const { width } = sink;
  const scanner = new CellScanner(json, width, sink.allowsNull);
  const level = json.enter(OPEN_LIST, 'a list');
  let row = 0;
  for (let more = json.peek() !== CLOSE_LIST; more; more = json.take(COMMA)) {
    json.path[level] = row;
    if (json.peek() !== OPEN_LIST) throw sink.notAList(row, json.value());
    json.enter(OPEN_LIST, 'a list');
    let col = 0;
    for (let inRow = json.peek() !== CLOSE_LIST; inRow; inRow = json.take(COMMA)) {
      if (col < width && json.peek() !== QUOTE) {
        const count = scanner.scan(col);
        sink.takeNumbers(scanner.numbers, count);
        row += Math.floor((col + count) / width);
        col = (col + count) % width;
        json.path[level] = row;
        if (col === 0 && json.peek() === CLOSE_LIST) break;
      }
      json.path[level + 1] = col;
      const value = json.value();
      if (col < width) sink.takeValue(value, row, col);
      col++;
    }
    json.leave(CLOSE_LIST, '"," or "]"');
    if (col !== width) throw sink.wrongLength(row, col);
    row++;
  }
  json.leave(CLOSE_LIST, '"," or "]"');
}
