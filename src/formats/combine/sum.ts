// Makes one value for each pair, from several tables and from the two directions of a pairing.

import { quote } from '../../model/errors.js';
import { nounsOf } from '../../model/nouns.js';
import type { AnyProblem, Notes, Side } from '../../model/problem.js';
import type { Fields } from '../../model/records.js';
import { counted } from '../../model/words.js';
import { type FileContext, LACKING, type Stated } from '../file/context.js';
import { allocateMatrix, withPlainMemory } from '../resolve/context.js';
import { twoValues } from '../resolve/edges.js';
import { withEnds } from '../resolve/ends.js';
import { badField } from '../resolve/faults.js';
import { resolveGoal } from '../resolve/goal.js';
import { unflattened, valueField } from '../resolve/graph.js';
import { countOf, type Labels, sideNames } from '../resolve/ids.js';
import { indices } from '../resolve/lists.js';
import { PairTable, packPairs } from '../resolve/pair-table.js';
import { resolvePairing, withMembersOnce } from '../resolve/pairing.js';
import { ask } from '../resolve/questions.js';
import { areAlike, MATRIX, NumberTable, packTable } from '../resolve/table.js';
import { inPart } from '../sides/part.js';
import { Roster } from '../sides/roster.js';
import { plainNumber } from '../text/numbers.js';
import type { SidePart } from '../upload/index.js';
import { AlignedValues, type Layer, layerOf, matchLabels, oriented, readLayer } from './layer.js';

interface Term {
  name: string;
  weight: number;
  values: AlignedValues;
  /** A pair that the table lacks counts this much. NaN rules it out. It is undefined until the user has said. */
  missing: number | undefined;
  part?: SidePart;
}

function weightsOf({ parameters: { weights } }: FileContext, count: number): number[] {
  const numbers =
    typeof weights === 'string'
      ? weights.split(',').map(plainNumber)
      : [weights ?? Array(count).fill(1)].flat();
  if (numbers.length === count && numbers.every(Number.isFinite)) return numbers;
  throw badField('weights', `must be ${counted(count, 'number')}: one for each table, the main one first.`);
}

function mainLayer(request: Fields, context: FileContext): Layer {
  const [rowName, colName] = sideNames(context.pairing);
  const field = valueField(request);
  if (field === 'points')
    throw badField('points', 'cannot be weighted or added to. Send their distances as a table.');
  const labels = { rows: request[rowName.field], cols: request[colName.field] } as Record<string, Labels>;
  if (field === 'edges')
    return layerOf({ edges: packPairs(request.edges, 'edges', context), ...labels }, context);
  const given = unflattened(request, [rowName, colName], context);
  const matrix = packTable(given, MATRIX, context.objective, context);
  // The resolver makes the matrix symmetric in place, as it knows which triangle is only filler.
  if (context.pairing && !context.parameters.mutual)
    resolvePairing({ matrix, members: labels.rows }, { ...context, isTable: true });
  const layer = layerOf({ matrix, ...labels }, context);
  if (layer.labels.every((side, at) => countOf(side) === [matrix.rowCount, matrix.colCount][at]))
    return layer;
  throw badField(
    rowName.field,
    `and the matrix, which is ${matrix.rowCount} × ${matrix.colCount}, must agree.`,
  );
}

/**
 * Adds up the weighted tables. `gaps` collects the pairs that a table lacks, where the user has not said what they
 * count.
 */
class Sum {
  readonly gaps = new Map<Term, { count: number; row: number; col: number }>();

  constructor(
    readonly terms: Term[],
    readonly labels: Labels[],
    private readonly context: FileContext,
  ) {}

  labelOf(side: number, index: number): string {
    const labels = this.labels[side];
    return typeof labels === 'number' ? String(index) : quote(labels[index]);
  }

  /** In a pairing with one value for each pair, a table may give it in either direction. */
  private own({ values }: Term, row: number, col: number): number {
    const value = values.at(row, col);
    if (!this.context.pairing || this.context.parameters.mutual) return value;
    const other = values.at(col, row);
    if (value === LACKING || Number.isNaN(other)) return other;
    if (other === LACKING || Number.isNaN(value) || areAlike(value, other)) return value;
    const pair = `The pair of ${this.labelOf(0, row)} and ${this.labelOf(0, col)}`;
    throw twoValues(pair, [value, 'one place'], [other, 'another'], true);
  }

  /** Returns what one table gives the pair, in the directions that count, or NaN where it has nothing. */
  share(term: Term, row: number, col: number): number {
    const counted = (from: number, to: number): number => {
      const value = this.own(term, from, to);
      return value === LACKING ? (term.missing ?? Number.NaN) : value;
    };
    const { mutual } = this.context.parameters;
    if (mutual === 'worst' && this.isWorse(this.directed(col, row), this.directed(row, col)))
      return counted(col, row);
    return counted(row, col) + (mutual === 'sum' ? counted(col, row) : 0);
  }

  private isWorse(value: number, other: number): boolean {
    return this.context.objective === 'min' ? value > other : value < other;
  }

  private directed(row: number, col: number, lacking?: [Term, number, number][]): number {
    let total = 0;
    for (const term of this.terms) {
      const value = this.own(term, row, col);
      if (value === LACKING && term.missing === undefined) lacking?.push([term, row, col]);
      total += term.weight * (value === LACKING ? (term.missing ?? 0) : value);
    }
    return total;
  }

  /** Returns NaN for a pair that a table rules out, or that no table has. */
  valueOf(row: number, col: number): number {
    const { pairing, parameters } = this.context;
    if ((pairing && row === col) || !this.terms.some((term) => this.lists(term, row, col))) return Number.NaN;
    const lacking: [Term, number, number][] = [];
    const there = this.directed(row, col, lacking);
    const back = parameters.mutual ? this.directed(col, row, lacking) : 0;
    if (Number.isNaN(there + back)) return Number.NaN;
    if (!Number.isFinite(there + back)) throw badField('weights', 'make a value too large for float64.');
    for (const [term, from, to] of lacking) {
      const gap = this.gaps.get(term) ?? { count: 0, row: from, col: to };
      gap.count++;
      this.gaps.set(term, gap);
    }
    return parameters.mutual !== 'worst' ? there + back : this.isWorse(back, there) ? back : there;
  }

  lists({ values }: Term, row: number, col: number): boolean {
    return values.at(row, col) !== LACKING || (this.context.pairing && values.at(col, row) !== LACKING);
  }
}

function asMatrix(sum: Sum, context: FileContext): Fields {
  const [rowCount, colCount] = sum.labels.map(countOf);
  const values = allocateMatrix(rowCount, colCount, context);
  for (let row = 0; row < rowCount; row++) {
    for (let col = 0; col < colCount; col++)
      values.cells[row * colCount + col] =
        context.pairing && col < row ? values.cells[col * colCount + row] : sum.valueOf(row, col);
    context.control.checkpoint();
  }
  return { matrix: new NumberTable(rowCount, colCount, values) };
}

/** Each pair comes from the first table that has it, and in a pairing from the first of its two directions. */
function asEdges(sum: Sum, context: FileContext): Fields {
  const edges = new PairTable('edges', context, (position) => `pair ${position + 1}`);
  for (const [at, term] of sum.terms.entries()) {
    const earlier = sum.terms.slice(0, at);
    term.values.forEachPair((row, col) => {
      if (context.pairing && row >= col && term.values.at(col, row) !== LACKING) return;
      if (!earlier.some((other) => sum.lists(other, row, col))) edges.push(row, col, sum.valueOf(row, col));
    });
  }
  return { edges };
}

/** With several added tables, each gets its own question and its own `missing`. */
function askAboutGaps(sum: Sum, context: FileContext): void {
  for (const [{ name, part }, { count, row, col }] of sum.gaps) {
    const key = part && sum.terms.length > 2 ? `add${part.file ?? ''}` : undefined;
    if (!key && context.asked?.some(({ choices }) => choices.at(-1)?.ask === 'missing')) continue;
    const counting = (missing: number | string): Fields =>
      key ? { parts: { [key]: { missing } } } : { missing };
    const choices = [
      { label: 'They count 0 there', set: counting(0) },
      { label: 'They are not allowed', set: counting('forbid') },
    ];
    const example = `${sum.labelOf(0, row)} ${context.parameters.mutual ? 'for' : 'with'} ${sum.labelOf(1, col)}`;
    ask(context, {
      about: 'missing_pair',
      place: { part: part?.name ?? 'data', ...(part?.file && { file: part.file }) },
      text: `The ${part ? 'added' : 'main'} table${key ? ` (${name})` : ''} lacks ${counted(count, context.parameters.mutual ? 'value' : 'pair')}, such as ${example}. What do they count?`,
      choices: [
        ...(context.objective === 'max' ? choices : choices.reverse()),
        { label: 'Another number', ask: key ? `parts.${key}.missing` : 'missing' },
      ],
    });
  }
}

/**
 * Gives each table's share of a pair's value. It goes by id, as a side table may have changed the vertices since
 * the sum was made.
 */
function partsOf(sum: Sum, problem: AnyProblem): Notes['parts'] {
  const sides: Pick<Side, 'ids' | 'count'>[] =
    'members' in problem ? [problem.members, problem.members] : [problem.rows, problem.cols];
  const [rowOf, colOf] = sides.map(({ ids, count }, at) => {
    const labels = sum.labels[at];
    if (typeof labels === 'number' || !ids) return indices(count);
    const indexOfId = new Map(labels.map((id, index) => [id, index]));
    return ids.map((id) => indexOfId.get(id) ?? -1);
  });
  return sum.terms.map((term) => ({
    name: term.name,
    weight: term.weight,
    valueAt: (row, col) =>
      rowOf[row] < 0 || colOf[col] < 0 ? Number.NaN : sum.share(term, rowOf[row], colOf[col]),
  }));
}

/** Applies `add`, `weights`, `missing` and `mutual` to the values of the main file. */
export async function addValues(stated: Stated, parts: SidePart[], outer: FileContext): Promise<void> {
  const { parameters, pairing } = outer;
  const { mutual, missing } = parameters;
  if (mutual && !pairing)
    throw badField('mutual', 'is for a pairing, whose members value each other. Leave it out.');
  if (missing !== undefined && !mutual && parts.length === 0)
    throw badField('missing', 'has no effect without a further table of values. Leave it out.');
  const request: Fields = pairing ? withMembersOnce(stated.request) : stated.request;
  const { objective } = resolveGoal({ objective: request.objective, type: request.type }, outer.route);
  const context = {
    ...outer,
    ...withEnds(request, withPlainMemory(outer)),
    objective,
    fields: { objective: request.objective },
  };
  const weights = weightsOf(context, parts.length + 1);
  const main = mainLayer(request, context);
  const { headings } = stated.notes ?? {};
  const names = sideNames(pairing);
  const rosters = names.map(
    (name, at) => new Roster({ [name.field]: main.labels[at] }, name, nounsOf(headings)[name.field], context),
  );

  const added: string[][] = pairing ? Array(2).fill([]) : [[], []];
  const layers: { layer: Layer; found: number[][]; missing: typeof missing; part?: SidePart }[] = [
    { layer: main, found: main.labels.map((labels) => indices(countOf(labels))), missing },
  ];
  for (const part of parts)
    await inPart(part, context, async (own) => {
      const read = await readLayer(part, { ...own, parameters: { ...own.parameters, mutual } });
      const layer = pairing ? read : oriented(read, rosters, headings);
      const found = layer.labels.map((labels, at) => matchLabels(labels, rosters[at], own, added[at]));
      layers.push({ layer, found, missing: own.parameters.missing ?? missing, part });
      stated.notes?.reading?.ignored.push(...(layer.content.notes?.ignored ?? []));
    });
  const labels = main.labels.map((side, at) => (typeof side === 'number' ? side : [...side, ...added[at]]));
  const terms: Term[] = [];
  for (const [at, { layer, found, missing, part }] of layers.entries()) {
    const name =
      at === 0
        ? (headings?.value ?? 'main table')
        : (layer.content.notes?.headings?.value ?? `table ${at + 1}`);
    const place = (): AlignedValues =>
      new AlignedValues(layer, found, [countOf(labels[0]), countOf(labels[1])], context);
    const values = part ? await inPart(part, context, place) : place();
    terms.push({
      name,
      weight: weights[at],
      missing: missing === 'forbid' ? Number.NaN : missing,
      part,
      values,
    });
  }

  const sum = new Sum(terms, labels, context);
  const values = layers.some(({ layer }) => layer.isDense) ? asMatrix(sum, context) : asEdges(sum, context);
  askAboutGaps(sum, context);
  const { matrix: _matrix, edges: _edges, ...others } = request;
  stated.request = { ...others, ...values, [names[0].field]: labels[0], [names[1].field]: labels[1] };
  const remarks = [
    ...(terms.length > 1 || weights[0] !== 1
      ? [`A pair's value adds up ${counted(terms.length, 'table')}, with the weights ${weights.join(', ')}.`]
      : []),
    ...(mutual ? [`Of the two members' values, ${mutual === 'sum' ? 'the sum' : 'the worse'} counts.`] : []),
  ];
  stated.notes = {
    ...stated.notes,
    remarks: [...(stated.notes?.remarks ?? []), ...remarks],
    ...(terms.length > 1 && { headings: { ...headings, value: undefined } }),
    ...(pairing && { places: undefined }),
  };
  if (terms.length > 1)
    stated.afterResolve = [
      ...(stated.afterResolve ?? []),
      (problem) => ({ ...problem, notes: { ...problem.notes, parts: partsOf(sum, problem) } }),
    ];
}
