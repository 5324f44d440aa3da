import { MatchproofError, quote } from '../model/errors.js';
import { type Fields, isRecord } from '../model/records.js';
import { ONLINE_ALGORITHMS, type OnlineAlgorithm, type SessionLabels } from '../model/session.js';
import { LARGEST_AMOUNT, MILLIONTHS, type OverBudget, TAG_LIMITS } from '../model/session-run.js';
import {
  invalid,
  readChoice,
  readFields,
  readFlag,
  readId,
  readList,
  readText,
  readWholeNumber,
} from './fields.js';
import { type Terms, takesWeights, type VertexList } from './market.js';
import { badAmount, toMillionths } from './money.js';

/** This marks a weight or a limit that a change left out. A known vertex then keeps its own. */
export const UNSTATED = -1;

/** What a session starts with. */
export interface Start<Vertices> {
  terms: Terms;
  vertices: Vertices;
}

export interface Setup {
  /** A string is the id of another session, whose terms and vertices this one takes. */
  start: Start<VertexList> | string;
  seed?: string;
  labels?: SessionLabels;
}

export interface Change {
  id: string;
  lower: boolean;
  vertices: VertexList;
}

const START_FIELDS = ['algorithm', 'offline', 'overBudget'];

export function readSetup(body: unknown, mostVertices: number): Setup {
  const fields = readFields(body, 'The body', [...START_FIELDS, 'seed', 'name', 'tags', 'from']);
  const labels = readLabels(fields);
  const stated = START_FIELDS.find((name) => fields[name] !== undefined);
  if (labels?.from && stated) {
    throw invalid(
      `${stated} does not go with from, which takes it from the other session. To change vertices, send them to the new session's /offline.`,
    );
  }
  const start = labels?.from ?? readStart(fields, mostVertices);
  return { start, seed: fields.seed === undefined ? undefined : readId(fields.seed, 'seed'), labels };
}

function readLabels({ name, tags, from }: Fields): SessionLabels | undefined {
  if (name === undefined && tags === undefined && from === undefined) return undefined;
  return {
    name: name === undefined ? undefined : readId(name, 'name'),
    tags: tags === undefined ? undefined : readTags(tags),
    from: from === undefined ? undefined : readId(from, 'from'),
  };
}

function readTags(tags: unknown): SessionLabels['tags'] {
  if (!Array.isArray(tags) && !isRecord(tags))
    throw invalid('tags must be a list of strings, or an object of them.');
  const count = Array.isArray(tags) ? tags.length : Object.keys(tags).length;
  if (count > TAG_LIMITS.count)
    throw invalid(`tags has ${count} entries, but the most is ${TAG_LIMITS.count}.`);
  const readTag = (tag: unknown, place: string): string => readText(tag, place, TAG_LIMITS.length);
  if (Array.isArray(tags)) return tags.map((tag, position) => readTag(tag, `tags[${position}]`));
  // The keys are sorted, so that a retry has the same fingerprint however its keys are written.
  const keys = Object.keys(tags).sort();
  return Object.fromEntries(
    keys.map((key) => [
      readTag(key, `The key ${quote(key)} of tags`),
      readTag(tags[key], `tags[${quote(key)}]`),
    ]),
  );
}

function readStart(fields: Fields, mostVertices: number): Start<VertexList> {
  const algorithm = readChoice(fields.algorithm, 'algorithm', ONLINE_ALGORITHMS);
  const offline = readOfflineList(fields.offline, mostVertices);
  if (algorithm === 'greedy' && offline.length === 0 && fields.overBudget === undefined) {
    throw new MatchproofError(
      'ambiguous_input',
      'offline is empty, so "greedy" could mean capacities or budgets. List a vertex, or set overBudget for budgets.',
    );
  }
  const terms = termsOf(algorithm, offline, readOverBudget(fields.overBudget));
  return { terms, vertices: readVertices(offline, terms) };
}

export function readChange(body: unknown, terms: Terms, mostVertices: number): Change {
  const fields = readFields(body, 'The body', ['id', 'offline', 'lower']);
  const id = readId(fields.id, 'id');
  const lower = readFlag(fields.lower, 'lower') ?? false;
  return {
    id,
    lower,
    vertices: readVertices(readOfflineList(fields.offline, mostVertices), terms, { lower }),
  };
}

export function readOverBudget(value: unknown): OverBudget {
  return value === undefined ? 'clip' : readChoice(value, 'overBudget', ['clip', 'skip']);
}

/** `greedy` takes capacities or budgets, so its first vertex decides. */
export function termsOf(algorithm: OnlineAlgorithm, offline: unknown[], overBudget: OverBudget): Terms {
  const [first] = offline;
  const hasBudgets =
    algorithm === 'greedy' ? !isRecord(first) || first.budget !== undefined : algorithm === 'adwords';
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

export function readVertices(offline: unknown[], terms: Terms, change?: { lower: boolean }): VertexList {
  const list: Required<VertexList> = { ids: [], limits: [], weights: [], paused: [] };
  const defaultWeight = change ? UNSTATED : MILLIONTHS;
  const entryOfId = new Map<string, number>();
  offline.forEach((value, entry) => {
    const place = `offline[${entry}]`;
    const fields = readFields(value, place, ['id', 'capacity', 'weight', 'budget', 'paused']);
    const id = readId(fields.id, `${place}.id`);
    const earlier = entryOfId.get(id);
    if (earlier !== undefined)
      throw invalid(`${place}.id repeats ${quote(id)} of offline[${earlier}]. Ids must be unique.`);
    entryOfId.set(id, entry);
    list.ids.push(id);
    list.paused.push(readFlag(fields.paused, `${place}.paused`) ?? null);
    // A change that cuts or pauses may leave the capacity out, and must not get the default of 1.
    const mayKeep = change && (change.lower || fields.paused !== undefined);
    if (mayKeep && fields.budget === undefined && fields.capacity === undefined) list.limits.push(UNSTATED);
    else list.limits.push(terms.overBudget ? readBudget(fields, place) : readCapacity(fields, place, terms));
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
  return readWholeNumber(capacity, `${place}.capacity`, 0, LARGEST_AMOUNT);
}

function readWeight({ weight }: Fields, place: string, terms: Terms): number {
  if (takesWeights(terms) || (weight === 1 && !terms.overBudget))
    return readAmount(weight, `${place}.weight`);
  throw invalid(
    `${place}.weight would be ignored here. Weights need "vertex-weighted", or "greedy" with capacities.`,
  );
}
