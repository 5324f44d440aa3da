// J. E. Beasley's OR-Library has two kinds of assignment file. Both start with n. The dense kind goes on with
// n² values, broken into lines anywhere; the sparse kind with lines of row, column and value, counted from 1.
// A file of generalised assignment has a count of problems, and for each m and n, m × n values, as many sizes,
// and m capacities. A file with one such problem may lack the count.
import type { FileContent, FileContext } from '../file/context.js';
import { allocateMatrix, allocatePlain, checkShape } from '../resolve/context.js';
import { badParameter, invalid } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';
import { NumberTable } from '../resolve/table.js';
import { FileEdges } from './file-edges.js';
import { checkWordCount, type Line, valuesIn, valueWord, wholeWord, wordLines } from './lines.js';
import { isComment } from './numbers.js';

const AS_TABLE = { label: 'It is a table of another kind', set: { format: 'csv' } };

interface Body {
  size: number;
  /** Each call gives the lines after the size. */
  lines(): Iterable<Line>;
}

function* withoutComments(bytes: Buffer, context: FileContext): Generator<Line> {
  for (const line of wordLines(bytes, context)) {
    const comment = line.words.findIndex(isComment);
    if (comment !== 0) yield comment < 0 ? line : { ...line, words: line.words.slice(0, comment) };
  }
}

function openBody(bytes: Buffer, context: FileContext): Body {
  const first: Line | undefined = withoutComments(bytes, context).next().value;
  if (!first) throw invalid('An OR-Library file must start with the number of rows.');
  return {
    size: wholeWord(first, 0, 0),
    *lines() {
      for (const line of withoutComments(bytes, context)) {
        const words = line.number === first.number ? line.words.slice(1) : line.words;
        if (words.length > 0) yield { number: line.number, words };
      }
    },
  };
}

function survey({ size, lines }: Body): { count: number; couldBeEdges: boolean } {
  const isEnd = (word: string): boolean => /^\d+$/.test(word) && Number(word) >= 1 && Number(word) <= size;
  let count = 0;
  let couldBeEdges = true;
  for (const { words } of lines()) {
    count += words.length;
    couldBeEdges &&= words.length === 3 && isEnd(words[0]) && isEnd(words[1]);
  }
  return { count, couldBeEdges: couldBeEdges && count > 0 };
}

function readMatrix({ size, lines }: Body, context: FileContext): FileContent {
  const values = allocateMatrix(size, size, context);
  let cell = 0;
  for (const line of lines()) {
    for (let position = 0; position < line.words.length; position++)
      values.cells[cell++] = valueWord(line, position, context);
  }
  return { matrix: new NumberTable(size, size, values) };
}

function readEdges({ size, lines }: Body, context: FileContext): FileContent {
  const edges = new FileEdges(context);
  edges.table.skipsLoops = true;
  for (const line of lines()) {
    checkWordCount(line, ['ROW', 'COLUMN', 'VALUE']);
    const [row, col] = [wholeWord(line, 0, 1, size) - 1, wholeWord(line, 1, 1, size) - 1];
    edges.push(line.number, row, col, valueWord(line, 2, context));
  }
  return { edges: edges.table, rows: size, cols: size };
}

const numbersIn = (bytes: Buffer, context: FileContext): Iterable<number> =>
  valuesIn(withoutComments(bytes, context), context);

interface Sized {
  agents: number;
  jobs: number;
  /** How many numbers of the file come before its values. */
  start: number;
}

/** Finds the problems of a file of generalised assignment. Returns undefined unless its numbers fit that form exactly. */
function sizedProblems(bytes: Buffer, hasCount: boolean, context: FileContext): Sized[] | undefined {
  const problems: Sized[] = [];
  let [position, next, count, agents] = [0, Number(hasCount), 1, 0];
  for (const number of numbersIn(bytes, context)) {
    if (hasCount && position === 0) count = number;
    else if (position >= next && (!Number.isInteger(number) || number < 1 || problems.length === count))
      return undefined;
    else if (position === next) agents = number;
    else if (position === next + 1) {
      problems.push({ agents, jobs: number, start: position + 1 });
      next += 2 + 2 * agents * number + agents;
    }
    position++;
  }
  return position === next && problems.length === count && count > 0 ? problems : undefined;
}

/** The jobs are the rows, and the agents the columns. */
function readSized(bytes: Buffer, problems: Sized[], context: FileContext): FileContent {
  const { key = problems.length === 1 ? 1 : undefined, layout } = context.parameters;
  const choices = problems.slice(0, 100).map(({ agents, jobs }, at) => ({
    label: `Problem ${at + 1}: ${jobs} jobs for ${agents} agents`,
    set: { key: String(at + 1) },
  }));
  if (layout !== undefined)
    throw badParameter('layout', 'It has no effect on a file of jobs with sizes. Leave it out.');
  if (key === undefined)
    throw unclear('key', {}, `The file holds ${problems.length} problems. Which one is meant?`, choices);
  const problem: Sized | undefined = problems[Number(key) - 1];
  if (!problem)
    throw badParameter('key', `It must be the number of a problem, from 1 to ${problems.length}.`, choices);
  const { agents, jobs, start } = problem;
  const [values, sizes] = [allocateMatrix(jobs, agents, context), allocatePlain(jobs, agents, context)];
  const max: number[] = [];
  let at = -start;
  for (const number of numbersIn(bytes, context)) {
    const [table, agent, job] = [
      Math.floor(at / (agents * jobs)),
      Math.floor(at / jobs) % agents,
      at++ % jobs,
    ];
    if (table === 0 || table === 1) [values, sizes][table].cells[job * agents + agent] = number;
    else if (table > 1 && max.push(number) === agents) break;
  }
  return {
    matrix: new NumberTable(jobs, agents, values),
    fields: { pairDemand: new NumberTable(jobs, agents, sizes), colLoad: { max } },
    notes: { headings: { row: 'job', col: 'agent' } },
  };
}

export function readOrLibrary(bytes: Buffer, context: FileContext): FileContent {
  const body = openBody(bytes, context);
  const { size } = body;
  const { layout } = context.parameters;
  const { count, couldBeEdges } = survey(body);
  const mayHaveSizes = context.parameters.key !== undefined || (count !== size * size && !couldBeEdges);
  const sized = mayHaveSizes && (sizedProblems(bytes, true, context) ?? sizedProblems(bytes, false, context));
  if (sized) return readSized(bytes, sized, context);
  if (context.parameters.key !== undefined)
    throw badParameter('key', 'The file is no list of problems with sizes, or it was cut off.');
  checkShape(size, size, context);
  if (layout === 'choices') throw invalid('An OR-Library file holds no choices.', [AS_TABLE]);
  if (layout === 'edges') return readEdges(body, context);
  if (couldBeEdges && layout === undefined) {
    if (count !== size * size) return readEdges(body, context);
    throw unclear('layout', {}, 'The OR-Library file can be read in two ways. What does it hold?', [
      { label: `A ${size} × ${size} matrix`, set: { layout: 'matrix' } },
      { label: 'Lines of row, column and value', set: { layout: 'edges' } },
    ]);
  }
  if (count === size * size) return readMatrix(body, context);
  throw invalid(
    `The file starts with ${size}, as an OR-Library file with ${size * size} values does, but ${count} follow. Was it cut off?`,
    [AS_TABLE],
  );
}
