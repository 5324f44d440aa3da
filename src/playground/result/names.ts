import type { Solution } from '../../formats/answer/lines.js';
import type { Pair } from '../../model/answer.js';
import type { AnyProblem, Demands, Side } from '../../model/problem.js';
import { counted } from '../../model/words.js';
import { valueFinder } from '../../verify/index.js';
import { sum } from '../format.js';
import type { Checked } from '../solve/checker.js';

/** A side of a problem, or the members of a pairing, in the words of the page. */
export interface NamedSide extends Side {
  noun: 'row' | 'column' | 'member';
  /** The header that the visitor's table has for this side. */
  heading?: string;
  /** What a sentence calls it: the header if that is one word, and otherwise the noun. A header may be a whole question. */
  title: string;
  nameOf(index: number): string;
}

/** Vertices with no ids count from 0, as they do in every download. */
export const vertexName = ({ ids }: Side, noun: string, index: number): string =>
  ids?.[index] ?? `${noun} ${index}`;

function named(side: Side, noun: NamedSide['noun'], heading?: string): NamedSide {
  return {
    ...side,
    noun,
    heading,
    title: heading && /^\p{L}+$/u.test(heading) ? heading : noun,
    nameOf: (index) => vertexName(side, noun, index),
  };
}

function inUserUnits(side: Side, scale?: number): Side {
  if (!scale) return { ...side };
  return {
    ...side,
    maxLoad: Float64Array.from({ length: side.count }, (_, at) => maxLoadOf(side, at) / scale),
  };
}

export function namedSides({ problem, answer, legend: { headings } }: Checked): NamedSide[] {
  if ('members' in problem) return [named(problem.members, 'member')];
  const [rows, cols] = [problem.rows, problem.cols].map((side) => inUserUnits(side, problem.loadScale));
  // With demands, a column's load counts sizes, in thousandths.
  if (problem.demands)
    cols.maxLoad = problem.demands.max.map((most) =>
      Number.isFinite(most) ? most / 1000 : ('colMax' in answer && answer.colMax) || most,
    );
  return [named(rows, 'row', headings?.row), named(cols, 'column', headings?.col)];
}

/** Gives a text such as "60 rows (Pupil)". */
export const countedSide = ({ count, noun, heading }: NamedSide): string =>
  counted(count, noun) + (heading ? ` (${heading})` : '');

export const maxLoadOf = (side: Side, vertex: number): number => side.maxLoad?.[vertex] ?? 1;

export const capacityOf = ({ count, maxLoad }: Side): number =>
  maxLoad ? (maxLoad as Float64Array).reduce((total, load) => total + load, 0) : count;

export const demandsOf = (problem: AnyProblem): Demands | undefined =>
  'members' in problem ? undefined : problem.demands;

/** A pair that is used several times counts that often. */
export const pairCountOf = ({ pairs }: Solution): number =>
  sum(pairs.map((pair) => ('count' in pair && pair.count) || 1));

/** Gives a function that says how much of its column's load a pair takes. */
export function sizeFinder(problem: AnyProblem): (pair: Pair) => number {
  const sizes = demandsOf(problem)?.sizes;
  if (!sizes || 'members' in problem) return ({ count = 1 }) => count;
  if (sizes.kind === 'rows') return ({ row }) => sizes.amounts[row] / 1000;
  const sizeAt = valueFinder({ values: sizes, cols: problem.cols });
  return ({ row, col }) => sizeAt(row, col) / 1000;
}
