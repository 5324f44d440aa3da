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
import { placeCounts, placeName, totalInParts } from '../formats/answer/words.js';
import type { FeasibleAnswer, OptimalAnswer } from '../model/answer.js';
import { nounsOf } from '../model/nouns.js';
import type { AnyAnswer } from '../model/pairing.js';
import { counted } from '../model/words.js';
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
  return lines.map((cells) => cells.map(padded).join('  ').trimEnd());
}

function tableLines(header: string[], lines: { cells: Cell[] }[]): string[] {
  if (lines.length === 0) return [];
  const [top, ...body] = alignColumns([header.map(textOf), ...lines.map(({ cells }) => cells.map(textOf))]);
  return [paint('bold', top), ...body, ''];
}

export function gapInWords({ pairs, total, bound, objective, colMax, colMaxBound }: FeasibleAnswer): string {
  const found = `${counted(pairs.length, 'pair')}, with the total ${total}. It may not be the best`;
  if (colMax !== colMaxBound)
    return `${found}: its greatest load is ${colMax}, and none has one below ${colMaxBound}.`;
  return `${found}, but none with as many pairs is ${objective === 'min' ? 'below' : 'above'} ${bound}.`;
}

function verdictLine(answer: Solution): string {
  if (answer.status === 'stable')
    return `${paint('green', 'Stable:')} ${counted(answer.pairs.length, 'pair')}. No two would both rather have each other.`;
  if (answer.status === 'feasible') return `${paint('yellow', 'Feasible:')} ${gapInWords(answer)}`;
  const best = answer.objective === 'min' ? 'least' : 'greatest';
  if (('stages' in answer.certificate && answer.certificate.stages) || 'colMax' in answer)
    return `${paint('green', 'Optimal:')} ${counted(answer.pairs.length, 'pair')}. The goal is met as well as it can be, and the total is then ${paint('bold', String(answer.total))}.`;
  return `${paint('green', 'Optimal:')} ${counted(answer.pairs.length, 'pair')}, with the ${best} total, ${paint('bold', String(answer.total))}.`;
}

/** Counts those with no pair. Their names are printed above the table, but may have scrolled away. */
function unmatchedLines(answer: Solution, { headings }: Legend): string[] {
  const nouns = nounsOf(headings);
  const counts = sidesOf(answer).flatMap(({ noun, unmatched: { length } }) => {
    const { one, many } = { row: nouns.rows, column: nouns.cols, member: nouns.members }[noun];
    return length > 0 ? `${length} ${length === 1 ? one : many}` : [];
  });
  return counts.length > 0 ? [`With no pair: ${counts.join(' and ')}.`] : [];
}

/** Returns a line for each thing that an answer says beyond its pairs. */
export function factLines(answer: Solution, { places }: Legend): string[] {
  if (!('unmatchedRows' in answer)) return [];
  const { draw, whyNot = [] } = answer;
  const { breakdown, changes, colMax, limit } =
    answer.status === 'stable' ? ({} as Partial<OptimalAnswer>) : answer;
  const pairs = (ends: Cell[][]): string => ends.map((pair) => pair.join(' – ')).join(', ') || 'none';
  const lines = [
    places &&
      `Choices met: ${placeCounts(places)
        .map(([place, count]) => `${count} × ${placeName(place)}`)
        .join(', ')}.`,
    changes && `Dropped: ${pairs(changes.dropped)}.`,
    changes && `Added: ${pairs(changes.added)}.`,
    breakdown && totalInParts(breakdown),
    limit !== undefined && `Tightest limit: ${limit}`,
    colMax !== undefined && `Greatest load: ${colMax}`,
    draw !== undefined && `Ties were drawn by the text ${JSON.stringify(draw)}.`,
    ...whyNot.map(({ message }) => message),
  ];
  return lines.flatMap((line) => (line ? printable(line) : []));
}

function cutoffLines(answer: Solution, header: string): string[] {
  if (answer.status !== 'stable') return [];
  const [, { label }] = sidesOf(answer);
  const full = answer.certificate.cutoffs.flatMap((cutoff, col) =>
    cutoff === null ? [] : { cells: [label(col), cutoff] },
  );
  return tableLines([header, 'cutoff'], full);
}

function solutionLines(answer: Solution, legend: Legend): string[] {
  const header = pairHeader(answer, legend.headings);
  return [
    ...tableLines(header, pairLines(answer)),
    ...tableLines([header[0], 'alternate', header[2], 'worse by at least'], alternateLines(answer)),
    ...cutoffLines(answer, header[1]),
    ...factLines(answer, legend),
    ...unmatchedLines(answer, legend),
    verdictLine(answer),
  ];
}

/** The table ends by saying that the proof is checked, so pass only an answer that the checker has accepted. */
export function answerToTable(answer: AnyAnswer, legend: Legend = {}): string {
  const lines =
    answer.status === 'infeasible'
      ? [`${paint('yellow', 'Infeasible:')} ${printable(answer.conflict.message)}`]
      : solutionLines(answer, legend);
  const time = `Solved in ${Number(Number(answer.stats.solveMs).toPrecision(3))} ms`;
  return `${lines.join('\n')}\n${paint('dim', `${time}, and the proof is checked.`)}\n`;
}
