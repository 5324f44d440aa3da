import widthOf from 'fast-string-width';
import {
  alternateLines,
  type Cell,
  pairHeader,
  pairLines,
  type Solution,
  sidesOf,
} from '../formats/answer/lines.js';
import { counted } from '../formats/resolve/faults.js';
import type { FeasibleAnswer } from '../model/answer.js';
import type { AnyAnswer } from '../model/pairing.js';
import { paint, printable } from './terminal.js';

/** One long id should not push every line off the screen. */
const WIDEST_COLUMN = 40;
const MOST_UNMATCHED_SHOWN = 20;

const textOf = (cell: Cell): string => printable(String(cell));

/** The first two columns name a pair. The others hold numbers, and are set to the right. */
function alignColumns(lines: string[][]): string[] {
  const widths = lines[0].map((_, column) =>
    lines.reduce((widest, cells) => Math.max(widest, Math.min(widthOf(cells[column]), WIDEST_COLUMN)), 0),
  );
  const padded = (cell: string, column: number): string => {
    const padding = ' '.repeat(Math.max(0, widths[column] - widthOf(cell)));
    return column >= 2 ? padding + cell : cell + padding;
  };
  return lines.map((cells) => cells.map(padded).join('  '));
}

function tableLines(header: string[], lines: { cells: Cell[] }[]): string[] {
  if (lines.length === 0) return [];
  const [top, ...body] = alignColumns([header, ...lines.map(({ cells }) => cells.map(textOf))]);
  return [paint('bold', top), ...body, ''];
}

export function unmatchedLines(answer: Solution, most: number): string[] {
  return sidesOf(answer).flatMap(({ noun, label, unmatched }) => {
    const shown = unmatched.slice(0, most).map((index) => textOf(label(index)));
    const more = unmatched.length > most ? ` and ${unmatched.length - most} more` : '';
    return unmatched.length > 0 ? [`Unmatched ${noun}s: ${shown.join(', ')}${more}`] : [];
  });
}

export function gapInWords({ pairs, total, bound, objective }: FeasibleAnswer): string {
  const beyond = objective === 'min' ? 'below' : 'above';
  return `${counted(pairs.length, 'pair')}, with the total ${total}. It may not be the best, but none with as many pairs is ${beyond} ${bound}.`;
}

function verdictLine(answer: Solution): string {
  if (answer.status === 'feasible') return `${paint('yellow', 'Feasible:')} ${gapInWords(answer)}`;
  const best = answer.objective === 'min' ? 'least' : 'greatest';
  return `${paint('green', 'Optimal:')} ${counted(answer.pairs.length, 'pair')}, with the ${best} total, ${paint('bold', String(answer.total))}.`;
}

function solutionLines(answer: Solution): string[] {
  return [
    ...tableLines(pairHeader(answer), pairLines(answer)),
    ...tableLines(['row', 'alternate', 'value', 'worse by at least'], alternateLines(answer)),
    ...unmatchedLines(answer, MOST_UNMATCHED_SHOWN),
    ...('limit' in answer ? [`Tightest limit: ${textOf(answer.limit)}`] : []),
    verdictLine(answer),
  ];
}

/** For an answer that the checker has accepted. */
export function answerToTable(answer: AnyAnswer): string {
  const lines =
    answer.status === 'infeasible'
      ? [`${paint('yellow', 'Infeasible:')} ${printable(answer.conflict.message)}`]
      : solutionLines(answer);
  const time = `Solved in ${Number(Number(answer.stats.solveMs).toPrecision(3))} ms`;
  return `${lines.join('\n')}\n${paint('dim', `${time}, and the proof is checked.`)}\n`;
}
