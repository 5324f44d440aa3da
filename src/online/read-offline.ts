import { MatchproofError, quote } from '../model/errors.js';
import { ONLINE_ALGORITHMS, type OnlineAlgorithm } from '../model/session.js';
import { LARGEST_AMOUNT, MILLIONTHS, type OverBudget } from '../model/session-run.js';
import { type Fields, invalid, isObject, readChoice, readFields, readId, readList } from './fields.js';
import { type Terms, takesWeights, type VertexList } from './market.js';
import { badAmount, toMillionths } from './money.js';

/** In a change, a weight that was left out: a known vertex keeps its own. */
export const UNSTATED_WEIGHT = -1;

export interface Setup {
  terms: Terms;
  seed?: string;
  vertices: VertexList;
}

export function readSetup(body: unknown, mostVertices: number): Setup {
  const fields = readFields(body, 'The body', ['algorithm', 'offline', 'seed', 'overBudget']);
  const algorithm = readChoice(fields.algorithm, 'algorithm', ONLINE_ALGORITHMS);
  const offline = readOfflineList(fields.offline, mostVertices);
  if (algorithm === 'greedy' && offline.length === 0 && fields.overBudget === undefined) {
    throw new MatchproofError(
      'ambiguous_input',
      'offline is empty, so "greedy" could mean capacities or budgets. List a vertex, or set overBudget for budgets.',
    );
  }
  const terms = termsOf(algorithm, offline, readOverBudget(fields.overBudget));
  const seed = fields.seed === undefined ? undefined : readId(fields.seed, 'seed');
  return { terms, seed, vertices: readVertices(offline, terms, MILLIONTHS) };
}

export function readChange(
  body: unknown,
  terms: Terms,
  mostVertices: number,
): { id: string; vertices: VertexList } {
  const fields = readFields(body, 'The body', ['id', 'offline']);
  const id = readId(fields.id, 'id');
  return {
    id,
    vertices: readVertices(readOfflineList(fields.offline, mostVertices), terms, UNSTATED_WEIGHT),
  };
}

export function readOverBudget(value: unknown): OverBudget {
  return value === undefined ? 'clip' : readChoice(value, 'overBudget', ['clip', 'skip']);
}

/** `greedy` takes capacities or budgets, so its first vertex decides. */
export function termsOf(algorithm: OnlineAlgorithm, offline: unknown[], overBudget: OverBudget): Terms {
  const [first] = offline;
  const hasBudgets =
    algorithm === 'greedy' ? !isObject(first) || first.budget !== undefined : algorithm === 'adwords';
  return hasBudgets ? { algorithm, overBudget } : { algorithm };
}

export function readOfflineList(value: unknown, mostVertices: number): unknown[] {
  const offline = readList(value, 'offline');
  if (offline.length > mostVertices) throw tooManyVertices(offline.length, mostVertices);
  return offline;
}

export function tooManyVertices(count: number, mostVertices: number): MatchproofError {
  return new MatchproofError(
    'too_large',
    `That makes ${count} offline vertices, but the most is ${mostVertices}.`,
  );
}

export function readVertices(offline: unknown[], terms: Terms, defaultWeight: number): VertexList {
  const list: VertexList = { ids: [], limits: [], weights: [] };
  const entryOfId = new Map<string, number>();
  offline.forEach((value, entry) => {
    const place = `offline[${entry}]`;
    const fields = readFields(value, place, ['id', 'capacity', 'weight', 'budget']);
    const id = readId(fields.id, `${place}.id`);
    const earlier = entryOfId.get(id);
    if (earlier !== undefined)
      throw invalid(`${place}.id repeats ${quote(id)} of offline[${earlier}]. Ids must be unique.`);
    entryOfId.set(id, entry);
    list.ids.push(id);
    list.limits.push(terms.overBudget ? readBudget(fields, place) : readCapacity(fields, place, terms));
    list.weights.push(fields.weight === undefined ? defaultWeight : readWeight(fields, place, terms));
  });
  return list;
}

function readAmount(value: unknown, place: string): number {
  const millionths = toMillionths(value);
  if (Number.isNaN(millionths)) throw badAmount(place, value);
  return millionths;
}

function readBudget({ budget, capacity }: Fields, place: string): number {
  if (capacity !== undefined)
    throw invalid(`${place}.capacity does not go with budgets. Give each vertex a budget alone.`);
  if (budget === undefined) throw invalid(`${place}.budget is missing.`);
  return readAmount(budget, `${place}.budget`);
}

function readCapacity({ budget, capacity = 1 }: Fields, place: string, { algorithm }: Terms): number {
  if (budget !== undefined) {
    throw invalid(
      `${place}.budget does not go with capacities under "${algorithm}". Use "adwords" or "greedy", with a budget on every vertex.`,
    );
  }
  if (
    typeof capacity !== 'number' ||
    !Number.isInteger(capacity) ||
    capacity < 0 ||
    capacity > LARGEST_AMOUNT
  ) {
    throw invalid(`${place}.capacity must be a whole number from 0 to ${LARGEST_AMOUNT}.`);
  }
  return capacity;
}

function readWeight({ weight }: Fields, place: string, terms: Terms): number {
  if (takesWeights(terms) || (weight === 1 && !terms.overBudget))
    return readAmount(weight, `${place}.weight`);
  throw invalid(
    `${place}.weight would be ignored here. Weights need "vertex-weighted", or "greedy" with capacities.`,
  );
}
