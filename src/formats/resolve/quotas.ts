import { quote } from '../../model/errors.js';
import { MOST_QUOTA_COUNTS, MOST_QUOTAS } from '../../model/limits.js';
import type { Attribute, Quota } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { counted, someOf } from '../../model/words.js';
import type { Draft } from './context.js';
import { PACE, type ReadContext, reserve } from './context.js';
import { doubt, groupQuestions, isFlag } from './doubts.js';
import { badField, checkFieldNames, isCount, isFiniteNumber, isList, mismatch, tooLarge } from './faults.js';
import type { Graph } from './graph.js';
import { indexOf, type Vertices } from './ids.js';

const TEXT = 'a string, a finite number, or null for none';

/** Returns a text or null for each vertex. */
function textsOf(
  given: unknown,
  place: string,
  vertices: Vertices,
  context: ReadContext,
): readonly (string | null)[] {
  const { side, name } = vertices;
  const isText = (value: unknown): boolean =>
    typeof value === 'string' || value === null || isFiniteNumber(value);
  const textOf = (value: unknown): string | null => (value === null ? null : String(value));
  if (isList(given)) {
    if (given.length !== side.count)
      throw badField(
        place,
        `has ${counted(given.length, 'value')}, but the problem has ${counted(side.count, name.noun)}. Give one for each.`,
      );
    const values = Array.from(given);
    const bad = values.findIndex((value) => !isText(value));
    if (bad >= 0) throw mismatch(`${place}[${bad}]`, given[bad], TEXT);
    return values.map(textOf);
  }
  if (!isRecord(given)) throw mismatch(place, given, 'a list of texts, or an object from ids to texts');
  const texts = new Array<string | null>(side.count).fill(null);
  for (const id of Object.keys(given)) {
    const index = indexOf(id, place, vertices, context);
    const text = given[id];
    if (!isText(text)) throw mismatch(`${place}[${quote(id)}]`, text, TEXT);
    if (index >= 0) texts[index] = textOf(text);
  }
  return texts;
}

function grouped(texts: readonly (string | null)[], context: ReadContext): Attribute {
  const numbers = new Map<string, number>();
  const groupOf = new Int32Array(texts.length).fill(-1);
  for (const [index, text] of texts.entries()) {
    if ((index & PACE) === PACE) context.control.checkpoint();
    if (text === null) continue;
    groupOf[index] = numbers.get(text) ?? numbers.set(text, numbers.size).size - 1;
  }
  return { groups: [...numbers.keys()], groupOf };
}

export function applyAttributes(given: unknown, vertices: Vertices, context: ReadContext): void {
  if (given === undefined) return;
  const { side, name } = vertices;
  const field = `${name.prefix}Attributes`;
  if (!isRecord(given)) throw mismatch(field, given, 'an object from names to their values');
  const names = Object.keys(given);
  if (names.length === 0) return;
  if (names.length * side.count > context.limits.edges)
    throw tooLarge(
      `${field} has ${names.length} attributes for ${counted(side.count, name.noun)}, and the limit is ${context.limits.edges} values. Send only those that a rule uses.`,
    );
  reserve(context, 4 * names.length * side.count);
  const read = (key: string): Attribute =>
    grouped(textsOf(given[key], `${field}[${quote(key)}]`, vertices, context), context);
  side.attributes = new Map(names.map((key) => [key, read(key)]));
}

export function attributeOf(attribute: string, place: string, { side, name }: Vertices): Attribute {
  const found = side.attributes?.get(attribute);
  if (found) return found;
  const advice = side.attributes
    ? `They have ${someOf([...side.attributes.keys()])}`
    : `Give it beside the values, as in a table of the ${name.noun}s`;
  throw badField(place, `is ${quote(attribute)}, but the ${name.noun}s have no such attribute. ${advice}.`);
}

/** An object by id may have forgotten a vertex, whereas a null says that it is in no group. */
function doubtUngrouped(
  { side, attribute, group }: Quota,
  draft: Draft,
  graph: Graph,
  context: ReadContext,
): void {
  const parameter = side === 'rows' ? 'rowAttributes' : 'colAttributes';
  const given = (draft[parameter] as Fields)[attribute];
  const { groups, groupOf } = attributeOf(attribute, parameter, graph[side]);
  if (!isRecord(given) || isFlag(groups, group !== undefined)) return;
  const ids = graph[side].side.ids?.filter((id, at) => groupOf[at] < 0 && !Object.hasOwn(given, id)) ?? [];
  const ungrouped = { parameter, attribute, ids, groups, placeOf: () => ({ parameter }) };
  for (const question of groupQuestions(ungrouped, `${graph[side].name.noun}s`)) doubt(context, question);
}

/** Reads one bound for all groups, or one for each. */
function readBound(given: unknown, place: string, none: number, groups: string[]): Quota['min'] {
  if (given === undefined) return none;
  if (isCount(given)) return given;
  if (!isRecord(given)) throw mismatch(place, given, 'a whole number from 0, or {default, byId}');
  checkFieldNames(given, ['default', 'byId'], place);
  const { byId = {} } = given;
  if (given.default !== undefined && !isCount(given.default))
    throw mismatch(`${place}.default`, given.default, 'a whole number from 0');
  if (!isRecord(byId))
    throw mismatch(`${place}.byId`, byId, "an object from the attribute's values to numbers");
  const bounds = new Float64Array(groups.length).fill(given.default ?? none);
  const positions = new Map(groups.map((group, at) => [group, at]));
  for (const [group, bound] of Object.entries(byId)) {
    const at = positions.get(group);
    if (at === undefined)
      throw badField(
        `${place}.byId`,
        `names ${quote(group)}, but nobody has that value. The values are ${someOf(groups)}.`,
      );
    if (!isCount(bound)) throw mismatch(`${place}.byId[${quote(group)}]`, bound, 'a whole number from 0');
    bounds[at] = bound;
  }
  return bounds;
}

export const boundOf = (bound: Quota['min'], group: number): number =>
  typeof bound === 'number' ? bound : bound[group];

function readQuota(given: unknown, place: string, graph: Graph): { quota: Quota; counts: number } {
  if (!isRecord(given)) throw mismatch(place, given, 'an object such as {"cols": "team", "max": 2}');
  checkFieldNames(given, ['rows', 'cols', 'is', 'each', 'min', 'max'], place);
  if ((given.rows === undefined) === (given.cols === undefined))
    throw badField(place, `needs exactly one of "rows" and "cols", with the name of an attribute.`);
  const side = given.rows === undefined ? 'cols' : 'rows';
  const { [side]: attribute, is, each = false } = given;
  if (typeof attribute !== 'string') throw mismatch(`${place}.${side}`, attribute, "an attribute's name");
  if (is !== undefined && typeof is !== 'string') throw mismatch(`${place}.is`, is, 'a string');
  if (typeof each !== 'boolean') throw mismatch(`${place}.each`, each, 'true or false');
  if (given.min === undefined && given.max === undefined)
    throw badField(place, 'bounds nothing. Give it a min, a max or both.');

  const { groups } = attributeOf(attribute, `${place}.${side}`, graph[side]);
  const min = readBound(given.min, `${place}.min`, 0, groups);
  const max = readBound(given.max, `${place}.max`, Number.POSITIVE_INFINITY, groups);
  const isByGroup = typeof min !== 'number' || typeof max !== 'number';
  for (let group = 0; group < (isByGroup ? groups.length : 1); group++) {
    const [least, most] = [boundOf(min, group), boundOf(max, group)];
    const whose = isByGroup ? ` for ${quote(groups[group])}` : '';
    if (least > most)
      throw badField(
        place,
        `has a min of ${least}${whose}, above its max of ${most}. Raise the max or lower the min.`,
      );
  }
  const quota: Quota = { side, attribute, each, min, max };
  if (is !== undefined) {
    quota.group = groups.indexOf(is);
    if (quota.group < 0)
      throw badField(
        `${place}.is`,
        `is ${quote(is)}, but no ${graph[side].name.noun} has that ${quote(attribute)}. Values are compared exactly, and there ${groups.length === 1 ? 'is' : 'are'} ${someOf(groups)}.`,
      );
  }
  const others = each ? graph[side === 'rows' ? 'cols' : 'rows'].side.count : 1;
  return { quota, counts: (is === undefined ? groups.length : 1) * others };
}

export function resolveQuotas(draft: Draft, graph: Graph, context: ReadContext): Quota[] | undefined {
  const given = draft.quotas;
  if (given === undefined) return undefined;
  if (!Array.isArray(given)) throw mismatch('quotas', given, 'a list');
  if (given.length > MOST_QUOTAS)
    throw tooLarge(`quotas has ${given.length} entries, and the limit is ${MOST_QUOTAS}.`);
  let allCounts = 0;
  const quotas = Array.from(given, (entry, position) => {
    const { quota, counts } = readQuota(entry, `quotas[${position}]`, graph);
    allCounts += counts;
    if (allCounts > MOST_QUOTA_COUNTS)
      throw tooLarge(
        `With quotas[${position}], the quotas bound ${allCounts} numbers, and the limit is ${MOST_QUOTA_COUNTS}. There is one for each group, and under "each" for each group and vertex.`,
      );
    doubtUngrouped(quota, draft, graph, context);
    context.control.checkpoint();
    return quota;
  });
  return quotas.length > 0 ? quotas : undefined;
}
