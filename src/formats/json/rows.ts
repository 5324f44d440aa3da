import type { JsonReader } from './reader.js';
import { CellScanner } from './scanner.js';
import { CLOSE_LIST, COMMA, OPEN_LIST, QUOTE } from './syntax.js';

/** Takes the cells of a list of equally long lists, in order. */
export interface RowSink {
  width: number;
  allowsNull: boolean;
  /** The first `count` of `numbers` are the next cells: finite, or NaN for null. */
  takeNumbers(numbers: Float64Array, count: number): void;
  /** The next cell, which may be anything. */
  takeValue(value: unknown, row: number, col: number): void;
  notAList(row: number, value: unknown): Error;
  wrongLength(row: number, length: number): Error;
}

/** The kernel reads the ordinary cells. The reader takes each one that it stops at, and so decides every error. */
export function readRows(json: JsonReader, sink: RowSink): void {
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
