// Says a problem back in plain sentences, and names those who do not get all that they could.
import type { Pair } from '../../model/answer.js';
import { type Noun, nounsOf } from '../../model/nouns.js';
import type { AnyAnswer } from '../../model/pairing.js';
import type {
  AnyProblem,
  Condition,
  Demands,
  Goal,
  PairingProblem,
  Problem,
  Quota,
  Side,
  Stability,
} from '../../model/problem.js';
import { counted, firstFew } from '../../model/words.js';
import { THOUSAND } from '../resolve/demands.js';
import { valueAt } from '../resolve/pair-values.js';

const MOST_NAMED = 20;
const LONGEST_NAME = 40;

const short = (name: string): string =>
  name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME)}…` : name;
const numbered = (count: number, { one, many }: Noun): string => `${count} ${count === 1 ? one : many}`;

/** The first and the last id show whether a header or a total was taken for a vertex. */
function introduced({ count, ids }: Side, noun: Noun): string {
  if (!ids || count === 0) return numbered(count, noun);
  const shown = count > 2 ? `${short(ids[0])} … ${short(ids[count - 1])}` : ids.map(short).join(', ');
  return `${numbered(count, noun)} (${shown})`;
}

interface Spread {
  least: number;
  most: number;
  sum: number;
}

function spreadOf(amounts: ArrayLike<number> | undefined, count: number, byDefault: number): Spread {
  if (!amounts || count === 0) return { least: byDefault, most: byDefault, sum: byDefault * count };
  const spread = { least: Infinity, most: -Infinity, sum: 0 };
  for (let index = 0; index < count; index++) {
    spread.least = Math.min(spread.least, amounts[index]);
    spread.most = Math.max(spread.most, amounts[index]);
    spread.sum += amounts[index];
  }
  return spread;
}

const range = (least: number, most: number): string => (least === most ? `${least}` : `${least} to ${most}`);

/** Words a range of loads, which are `scale` times what the user gave. */
const span = (least: number, most: number, scale = 1): string =>
  least === scale && most === scale ? 'one' : range(least / scale, most / scale);

function loadWords(min: Spread, max: Spread, scale: number): string {
  if (min.most > 0) return span(min.least, max.most, scale);
  const most = span(max.least, max.most, scale);
  return max.least === max.most ? `at most ${most}` : `up to its max (${most})`;
}

function demandSentences(
  { rows, cols, size, notes }: Problem,
  { sizes, min, max, tightest, orNone, openCost, open }: Demands,
): Sentences {
  const { rows: row, cols: col } = nounsOf(notes?.headings);
  const most = spreadOf(rows.maxLoad, rows.count, 1);
  const own = sizes.kind === 'rows' ? spreadOf(sizes.amounts, rows.count, THOUSAND) : undefined;
  const [least, room] = [min, max].map((loads) => spreadOf(loads, cols.count, 0));
  const takes = tightest ? 'as little as can be, in the worst case' : loadWords(least, room, THOUSAND);
  const mayClose = least.most > 0 && orNone?.includes(1);
  const closing = mayClose ? `, or ${orNone?.includes(0) ? 'in some cases ' : ''}none` : '';
  const cost = openCost && spreadOf(openCost, cols.count, 0);
  return [
    `Each ${row.one} gets ${loadWords(size === 'full' ? most : spreadOf(rows.minLoad, rows.count, 0), most, 1)}, and each ${col.one} takes ${takes}${closing}.`,
    !own && 'Each pair has its own size, and loads count those.',
    own &&
      (own.least !== THOUSAND || own.most !== THOUSAND) &&
      `Loads count the ${row.many}' sizes: ${span(own.least, own.most, THOUSAND)} each, and ${own.sum / THOUSAND} in all.`,
    cost && `To use a ${col.one} costs ${range(cost.least, cost.most)}.`,
    open && `The number of ${col.many} in use is ${range(open.min, open.max)}.`,
  ];
}

function loadSentence(problem: Problem): string {
  const { rows, cols, size, loadScale = 1, notes, demands } = problem;
  const nouns = nounsOf(notes?.headings);
  if (demands) return demandSentences(problem, demands).filter(Boolean).join(' ');
  const maxes = [rows, cols].map((side) => spreadOf(side.maxLoad, side.count, 1));
  const [row, col] = [rows, cols].map((side, at) => {
    const isFilled = size === 'full' && maxes[at].sum <= maxes[1 - at].sum;
    return loadWords(isFilled ? maxes[at] : spreadOf(side.minLoad, side.count, 0), maxes[at], loadScale);
  });
  return `Each ${nouns.rows.one} gets ${row}, and each ${nouns.cols.one} takes ${col}.`;
}

function quotaSentence({ side, attribute, group, each, min, max }: Quota, problem: Problem): string {
  const nouns = nounsOf(problem.notes?.headings);
  const amount =
    typeof min !== 'number' || typeof max !== 'number'
      ? 'a bound of their own'
      : max === Infinity
        ? `at least ${min}`
        : min === 0
          ? `at most ${max}`
          : span(min, max);
  const value = group === undefined ? undefined : problem[side].attributes?.get(attribute)?.groups[group];
  const who = `${nouns[side].many} ${value === undefined ? `of each ${short(attribute)}` : `whose ${short(attribute)} is ${short(value)}`}`;
  return each
    ? `Each ${nouns[side === 'rows' ? 'cols' : 'rows'].one} has ${amount} among the ${who}.`
    : `The ${who} together have ${amount}.`;
}

function penaltySentence({ count, penalty, steps }: Side, noun: Noun): string | undefined {
  const charges = steps ?? penalty;
  const { least, most } = spreadOf(charges, steps?.length ?? count, 0);
  return charges && `Each pair that a ${noun.one} lacks costs ${range(least, most)}.`;
}

const GOAL_WORDS: Record<Goal, string> = {
  'fewest-changes': 'the fewest changes',
  'most-best': 'the most first choices (then second ones, and so on)',
  'fewest-worst': 'the fewest last choices (then those before, and so on)',
};

function conditionSentence({ rule, attribute, most }: Condition): string {
  const name = short(attribute);
  if (rule === 'within') return `The two of a pair differ in ${name} by at most ${most}.`;
  return `The two of a pair ${rule === 'same' ? 'have the same' : 'differ in'} ${name}.`;
}

function stableSentence(
  { colValues, colObjective, favour }: Stability,
  nouns: Record<'rows' | 'cols', Noun>,
): string {
  const how =
    colValues.kind === 'rows'
      ? `share one ranking of the ${nouns.rows.many}`
      : `each rank the ${nouns.rows.many}`;
  return `The ${nouns.cols.many} ${how}, where ${colObjective === 'min' ? 'lower' : 'higher'} is better. The matching is the stable one that is best for the ${nouns[favour].many}.`;
}

type Sentences = (string | false | undefined)[];

function twoSides(problem: Problem): Sentences {
  const { rows, cols, notes, pairLoad, keep, quotas = [] } = problem;
  const nouns = nounsOf(notes?.headings);
  const verbs = notes?.places ? ['chooses among', 'choose among'] : ['is matched with', 'are matched with'];
  const verb = verbs[rows.count === 1 ? 0 : 1];
  return [
    `${introduced(rows, nouns.rows)} ${verb} ${introduced(cols, nouns.cols)}.`,
    loadSentence(problem),
    pairLoad !== undefined &&
      `A pair may carry ${pairLoad === Infinity ? 'any amount' : `up to ${pairLoad}`}.`,
    penaltySentence(rows, nouns.rows),
    penaltySentence(cols, nouns.cols),
    ...quotas.slice(0, MOST_NAMED).map((quota) => quotaSentence(quota, problem)),
    problem.stable && stableSentence(problem.stable, nouns),
    problem.goals &&
      `What matters most is ${problem.goals.map((goal) => GOAL_WORDS[goal]).join('; then ')}; and then the total.`,
    keep &&
      keep.penalty > 0 &&
      `To give up an earlier pair (of ${keep.pairs.rows.length}) costs ${keep.penalty}.`,
    problem.rowLimits && `Each ${nouns.rows.one} has a limit on its values.`,
    problem.draw !== undefined && 'Ties are drawn by lot.',
    problem.tightest && 'The worst pair is made as good as it can be.',
  ];
}

function oneGroup({ members, notes, size }: PairingProblem): Sentences {
  const noun = nounsOf(notes?.headings).members;
  return [
    `${introduced(members, noun)} are paired with each other${size === 'full' ? ', with nobody left over' : ''}.`,
    penaltySentence(members, noun),
  ];
}

const SIZES = {
  full: undefined,
  maximum: 'As many pairs as possible are made.',
  any: 'A pair is made only where it improves the total.',
};

/** Every answer to a file has this summary, so it must take no longer than a pass over the vertices. */
export function summaryOf(problem: AnyProblem): string {
  const { size, objective, limit, values, forbidden, locked, notes } = problem;
  const { ignored = [] } = notes?.reading ?? {};
  const heading = notes?.places ? undefined : notes?.headings?.value;
  const value = values.kind === 'points' ? `${values.metric} distance` : heading;
  const pairsAre = ({ length }: Int32Array, what: string): string | false =>
    length > 0 && `${counted(length, 'pair')} ${length === 1 ? 'is' : 'are'} ${what}.`;
  const isStable = 'stable' in problem && problem.stable !== undefined;
  const sentences: Sentences = [
    ...('members' in problem ? oneGroup(problem) : twoSides(problem)),
    ...(problem.conditions ?? []).slice(0, MOST_NAMED).map(conditionSentence),
    !isStable && (typeof size === 'number' ? `There are exactly ${counted(size, 'pair')}.` : SIZES[size]),
    `${objective === 'min' ? 'Lower' : 'Higher'}${value ? ` ${short(value)}` : ''} is better${isStable ? ` for the ${nounsOf(notes?.headings).rows.many}` : ''}.`,
    limit !== undefined && `No pair may be worse than ${limit}.`,
    pairsAre(forbidden.rows, 'ruled out'),
    pairsAre(locked.rows, 'fixed'),
    ...(notes?.remarks ?? []),
    ignored.length > 0 &&
      `Not used: ${firstFew([...new Set(ignored)], MOST_NAMED, short)}.`.replace(/([.?!:])\.$/, '$1'),
  ];
  return sentences.filter(Boolean).join(' ');
}

function shortfalls(side: Side, loads: Float64Array, noun: Noun, scale: number): string[] {
  const maxOf = (index: number): number => side.maxLoad?.[index] ?? 1;
  const without: number[] = [];
  const partly: number[] = [];
  for (let index = 0; index < side.count; index++)
    if (loads[index] < maxOf(index)) (loads[index] === 0 ? without : partly).push(index);
  const nameOf = (index: number): string => short(side.ids?.[index] ?? `${index}`);
  const withLoad = (index: number): string =>
    `${nameOf(index)} (${loads[index] / scale} of ${maxOf(index) / scale})`;
  const subject = ({ length }: number[]): string =>
    `${numbered(length, noun)} ${length === 1 ? 'is' : 'are'}`;
  return [
    ...(without.length > 0
      ? [`${subject(without)} left out: ${firstFew(without, MOST_NAMED, nameOf)}.`]
      : []),
    ...(partly.length > 0
      ? [`${subject(partly)} short of the max: ${firstFew(partly, MOST_NAMED, withLoad)}.`]
      : []),
  ];
}

/** Returns how much of its load each column has in use, in thousandths. */
export function demandLoads({ cols }: Problem, { sizes }: Demands, pairs: Pair[]): Float64Array {
  const loads = new Float64Array(cols.count);
  for (const { row, col } of pairs)
    loads[col] += sizes.kind === 'rows' ? sizes.amounts[row] : valueAt(sizes, cols.count, row, col);
  return loads;
}

/** Returns a sentence for those of each side who have no pair, and one for those who have fewer than their `max`. */
export function leftOut(problem: AnyProblem, answer: AnyAnswer): string[] {
  if (answer.status === 'infeasible') return [];
  const nouns = nounsOf(problem.notes?.headings);
  if ('members' in problem) {
    const loads = new Float64Array(problem.members.count).fill(1);
    for (const index of 'unmatched' in answer ? answer.unmatched : []) loads[index] = 0;
    return shortfalls(problem.members, loads, nouns.members, 1);
  }
  const { rows, cols, loadScale = 1 } = problem;
  const [rowLoads, colLoads] = [new Float64Array(rows.count), new Float64Array(cols.count)];
  for (const { row, col, count = 1 } of 'unmatchedRows' in answer ? answer.pairs : []) {
    rowLoads[row] += Math.round(count * loadScale);
    colLoads[col] += Math.round(count * loadScale);
  }
  const { demands } = problem;
  if (demands && 'unmatchedRows' in answer) {
    // A column whose rows all have the size 0 is in use all the same.
    const loads = demandLoads(problem, demands, answer.pairs);
    const maxLoad = demands.tightest
      ? colLoads.map((pairs, col) => (pairs > 0 ? loads[col] : 1))
      : demands.max;
    const inUse = maxLoad.map((most, col) => (colLoads[col] > 0 && loads[col] === 0 ? 0 : most));
    return [
      ...shortfalls(rows, rowLoads, nouns.rows, 1),
      ...shortfalls({ ...cols, maxLoad: inUse }, loads, nouns.cols, THOUSAND),
    ];
  }
  return [
    ...shortfalls(rows, rowLoads, nouns.rows, loadScale),
    ...shortfalls(cols, colLoads, nouns.cols, loadScale),
  ];
}
