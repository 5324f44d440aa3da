import widthOf from 'fast-string-width';
import type { Legend } from '../formats/answer/legend.js';
import {
  alternateLines,
  type Cell,
  pairHeader,
  pairLines,
  type Solution,
  sidesOf,
} from '../formats/answer/lines.js';
import { counted } from '../formats/resolve/faults.js';
import { nounsOf } from '../formats/resolve/nouns.js';
import type { FeasibleAnswer } from '../model/answer.js';
import type { AnyAnswer } from '../model/pairing.js';
import { paint, printable } from './terminal.js';

/** One long id should not push every line off the screen. */
const WIDEST_COLUMN = 40;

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
  const [top, ...body] = alignColumns([header.map(textOf), ...lines.map(({ cells }) => cells.map(textOf))]);
  return [paint('bold', top), ...body, ''];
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

/** Their names stand above the table, which may have scrolled away. */
function unmatchedLines(answer: Solution, { headings }: Legend): string[] {
  const nouns = nounsOf(headings);
  const counts = sidesOf(answer).flatMap(({ noun, unmatched: { length } }) => {
    const { one, many } = { row: nouns.rows, column: nouns.cols, member: nouns.members }[noun];
    return length > 0 ? `${length} ${length === 1 ? one : many}` : [];
  });
  return counts.length > 0 ? [`With no pair: ${counts.join(' and ')}.`] : [];
}

function solutionLines(answer: Solution, legend: Legend): string[] {
  const header = pairHeader(answer, legend.headings);
  return [
    ...tableLines(header, pairLines(answer)),
    ...tableLines([header[0], 'alternate', header[2], 'worse by at least'], alternateLines(answer)),
    ...unmatchedLines(answer, legend),
    ...('limit' in answer ? [`Tightest limit: ${textOf(answer.limit)}`] : []),
    verdictLine(answer),
  ];
}

/** For an answer that the checker has accepted. */
export function answerToTable(answer: AnyAnswer, legend: Legend = {}): string {
  const lines =
    answer.status === 'infeasible'
      ? [`${paint('yellow', 'Infeasible:')} ${printable(answer.conflict.message)}`]
      : solutionLines(answer, legend);
  const time = `Solved in ${Number(Number(answer.stats.solveMs).toPrecision(3))} ms`;
  return `${lines.join('\n')}\n${paint('dim', `${time}, and the proof is checked.`)}\n`;
}
