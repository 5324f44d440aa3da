// Some requests are valid, but more likely a mistake than meant. Each gets a question that one more field settles.

import { quote } from '../../model/errors.js';
import type { AnyProblem, Problem, Side } from '../../model/problem.js';
import type { Choice, Place, Question } from '../../model/question.js';
import { someOf } from '../../model/words.js';
import type { Draft, ReadContext } from './context.js';
import { ask } from './questions.js';
import { areAlike } from './table.js';

/** Notes a question for `resolveAny` to raise. A problem that is only read to check an answer raises none. */
export function doubt(context: ReadContext, question: Question): void {
  if (context.asked && !context.asStated) ask(context, question);
}

/** Exact loads that vary on both sides are most often masses to be moved, as in a histogram. */
export function movesMasses({ rows, cols }: Problem): boolean {
  const areMasses = ({ minLoad, maxLoad }: Side): boolean =>
    !!minLoad &&
    !!maxLoad &&
    maxLoad.some((load) => load !== maxLoad[0]) &&
    maxLoad.every((load, at) => load === minLoad[at]);
  return areMasses(rows) && areMasses(cols);
}

export const ANY_AMOUNT: Choice = { label: 'A pair may carry any amount', set: { pairLoad: 'unlimited' } };

export const PAIR_USED_ONCE: Question = {
  about: 'pair_used_once',
  place: {},
  text: 'Both sides have amounts, as supplies and demands do. May one pair carry several units?',
  choices: [ANY_AMOUNT, { label: 'Each pair is used at most once', set: { pairLoad: 1 } }],
};

/** Such ids only count the vertices, so two sides share them by chance. */
const NUMBERING = /^(-?\d+(\.0)?|[A-Za-z]|[IVX]+)$/;

/** Returns an id that is on both sides, if so many are that the sides look like one group. */
export function sharedId({ rows, cols }: Problem, isTyped = false): string | undefined {
  const formOf = (id: string): string => (isTyped ? id.toLowerCase() : id);
  if (!rows.ids || !cols.ids) return undefined;
  const [few, many] = rows.count <= cols.count ? [rows.ids, cols.ids] : [cols.ids, rows.ids];
  const names = new Set<string>();
  for (const id of few) if (!NUMBERING.test(id)) names.add(formOf(id));
  const shared = names.size > 0 ? many.filter((id) => names.has(formOf(id))) : [];
  return 3 * shared.length >= few.length ? shared[0] : undefined;
}

/** Only two sides can have these fields, so a request that gives one has said that it means two. */
const OF_TWO_SIDES = [
  'twoSides',
  'rowLoad',
  'colLoad',
  'rowPenalty',
  'colPenalty',
  'quotas',
  'rowDemand',
  'pairDemand',
  'colOpenCost',
  'colsOpen',
] as const;

const meansTwoSides = (request: Draft): boolean =>
  OF_TWO_SIDES.some((field) => request[field] !== undefined && request[field] !== false);

function oneGroupQuestion(evidence: string, { notes, objective, size }: Problem): Question {
  // A pairing has other defaults than max-weight, so the choice spells out those of max-weight.
  const defaults = notes?.type === 'max-weight' ? { objective, size } : {};
  return {
    about: 'same_ids_on_both_sides',
    place: {},
    text: `${evidence} Is this one group, whose members are to be paired with each other?`,
    choices: [
      { label: 'One group: each member gets one partner', set: { type: 'pairing', ...defaults } },
      { label: 'Two sides: each takes part once as a row and once as a column', set: { twoSides: true } },
    ],
  };
}

export function doubtWholeProblem(request: Draft, problem: Problem, context: ReadContext): void {
  if (!context.asked || context.asStated) return;
  if (request.pairLoad === undefined && movesMasses(problem)) doubt(context, PAIR_USED_ONCE);
  const id = meansTwoSides(request) ? undefined : sharedId(problem, context.isTable);
  if (id !== undefined)
    doubt(context, oneGroupQuestion(`The same names, such as ${quote(id)}, stand on both sides.`, problem));
}

function isDistanceTable(cells: Float64Array, count: number): boolean {
  // The diagonal is empty, or has a filler that stands nowhere else, such as the 1 of similarities.
  const filler = (count > 3 && cells[0]) || 0;
  for (let row = 0; row < count; row++) {
    if ((cells[row * count + row] || 0) !== filler) return false;
    for (let col = 0; col < row; col++) {
      const value = cells[row * count + col];
      if (!areAlike(value, cells[col * count + row]) || (filler && value === filler)) return false;
    }
  }
  return cells.some((value) => value > 0);
}

/** Asks whether a symmetric table is one group, where its labels are missing or only number it. */
export function doubtDistances(request: Draft, problem: AnyProblem, context: ReadContext): void {
  if (!context.isTable || 'members' in problem || problem.stable || meansTwoSides(request)) return;
  const { rows, cols, values } = problem;
  if (values.kind !== 'dense' || rows.count !== cols.count || rows.count < 3) return;
  const areNamedAlike = !rows.ids?.some((id, at) => cols.ids && id !== cols.ids[at]);
  if (!areNamedAlike || sharedId(problem, true) !== undefined || !isDistanceTable(values.cells, rows.count))
    return;
  const evidence =
    'The table is symmetric, with only a filler on its diagonal, as the distances within one group are.';
  doubt(context, oneGroupQuestion(evidence, problem));
}

/** Up to this many vertices with no group get a question each. More get one together. */
const ASKED_ONE_BY_ONE = 10;
const MOST_GROUPS_OFFERED = 30;

/**
 * Whether an attribute marks only some vertices, as "senior" does. A quota names its one value, and an empty cell
 * means no.
 */
export const isFlag = (groups: string[], isNamed: boolean): boolean => isNamed && groups.length === 1;

interface Ungrouped {
  /** The field that holds the attribute. */
  parameter: string;
  /** Whether a rule needs a value of everyone. */
  isRequired?: boolean;
  attribute: string;
  ids: string[];
  /** The values that the others have. */
  groups: string[];
  placeOf(id: string): Place;
}

/** A vertex with no value of an attribute would escape the quotas on it. */
export function groupQuestions(
  { parameter, isRequired, attribute, ids, groups, placeOf }: Ungrouped,
  nouns: string,
): Question[] {
  const giving = (some: string[], group: string | null): Choice['set'] => ({
    [parameter]: { [attribute]: Object.fromEntries(some.map((id) => [id, group])) },
  });
  const about = 'no_group';
  const rule = `A ${isRequired ? 'rule' : 'quota'} goes by ${quote(attribute)}`;
  const none = (some: string[], whom: string): Choice[] =>
    isRequired ? [] : [{ label: `None: the quota does not count ${whom}`, set: giving(some, null) }];
  if (ids.length > ASKED_ONE_BY_ONE) {
    const text = `${rule}, but ${ids.length} ${nouns} have none: ${someOf(ids, 5)}. What holds for them?`;
    const choices = [...none(ids, 'them'), { label: 'Give each of them one' }];
    return [{ about, place: placeOf(ids[0]), text, choices }];
  }
  return ids.map((id) => ({
    about,
    place: placeOf(id),
    text: `${rule}, but ${quote(id)} has none. Which is it?`,
    choices: [
      ...groups.slice(0, MOST_GROUPS_OFFERED).map((group) => ({ label: group, set: giving([id], group) })),
      ...none([id], id),
    ],
  }));
}
