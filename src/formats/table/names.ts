// What the words of a header say about their columns.
import { type Cell, textOf } from './sheet.js';

function wordsOf(cell: Cell | undefined): string[] {
  return textOf(cell)
    .slice(0, 100)
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^\p{L}\p{N}#]+/u)
    .filter(Boolean);
}

const ROLE_NAMES = [
  /^(row|source|src|from|left|origin)( id)?$/,
  /^(col|column|target|dst|dest|destination|to|right)( id)?$/,
];
const VALUE_WORD =
  /^(value|cost|weight|score|distance|dist|price|profit|time|minutes|duration|affinity|similarity|bid)$/;
const LABEL_WORD =
  /^(#|id|ids|no|key|index|name|label|row|unnamed|agent|worker|employee|person|student|courier|driver|reviewer|machine|task|job)s?$/;

/** "cost" or "travel time", but not "cost 2", which is one of several. */
export function namesValue(cell: Cell | undefined): boolean {
  const words = wordsOf(cell);
  return words.some((word) => VALUE_WORD.test(word)) && words.every((word) => !/^(.|id|.*\d.*)$/.test(word));
}

/** The end of an edge that a header names: 0 for the row, 1 for the column, or else -1. */
export function endNamed(cell: Cell | undefined): number {
  const name = wordsOf(cell).join(' ');
  return ROLE_NAMES.findIndex((names) => names.test(name));
}

/** Whether a corner cell reads as the name of the labels below it. */
export function namesLabels(cell: Cell | undefined): boolean {
  const words = wordsOf(cell);
  return words.some((word) => LABEL_WORD.test(word)) || /[\\/]/.test(textOf(cell));
}

/** Whether labels form a series, as T1, T2, T3 and "Task A", "Task B" do. */
export function isSeries(labels: Cell[]): boolean {
  const stem = (label: Cell): string =>
    textOf(label)
      .slice(0, 100)
      .replace(/\d+|\b\p{L}$/gu, '*');
  return (
    labels.length > 1 &&
    stem(labels[0]).includes('*') &&
    labels.every((label) => stem(label) === stem(labels[0]))
  );
}
