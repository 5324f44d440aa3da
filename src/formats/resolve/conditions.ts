// `same`, `different` and `within` ban pairs by an attribute that both ends have.

import { quote } from '../../model/errors.js';
import type { Condition } from '../../model/problem.js';
import { type Fields, isRecord } from '../../model/records.js';
import { type ReadContext, reserve } from './context.js';
import { badField, isFiniteNumber, isList, mismatch } from './faults.js';
import { type Vertices, vertexLabel } from './ids.js';
import { attributeOf } from './quotas.js';

type Rule = Pick<Condition, 'rule' | 'attribute' | 'most'>;

/** Returns the rules that a request states. Only their form is checked here. */
export function conditionRules(request: Fields): Rule[] {
  const rules: Rule[] = [];
  for (const rule of ['same', 'different'] as const) {
    const { [rule]: names = [] } = request;
    if (!Array.isArray(names) || names.some((name) => typeof name !== 'string'))
      throw mismatch(rule, names, "a list of attributes' names");
    for (const attribute of new Set<string>(names)) rules.push({ rule, attribute, most: 0 });
  }
  const { within = {} } = request;
  if (!isRecord(within)) throw mismatch('within', within, 'an object such as {"age": 5}');
  for (const [attribute, most] of Object.entries(within)) {
    if (!isFiniteNumber(most) || most < 0)
      throw mismatch(`within[${quote(attribute)}]`, most, 'a number from 0');
    rules.push({ rule: 'within', attribute, most });
  }
  return rules;
}

function checkHoldsNumbers(request: Fields, attribute: string, { name }: Vertices): void {
  const given = (request[`${name.prefix}Attributes`] as Fields)[attribute];
  const text = (isList(given) ? Array.from(given) : Object.values(given as Fields)).find(
    (value) => typeof value === 'string',
  );
  if (text !== undefined)
    throw badField(
      'within',
      `needs numbers, but a ${name.noun}'s ${quote(attribute)} is the text ${quote(text as string)}.`,
    );
}

/** In a pairing, `rows` and `cols` are one object. */
export function resolveConditions(
  request: Fields,
  rows: Vertices,
  cols: Vertices,
  context: ReadContext,
): Condition[] | undefined {
  const conditions = conditionRules(request).map(({ rule, attribute, most }): Condition => {
    const codes = new Map<string, number>();
    const numbersOf = (vertices: Vertices): Float64Array => {
      const { groups, groupOf } = attributeOf(attribute, rule, vertices);
      const lacking = groupOf.indexOf(-1);
      if (lacking >= 0)
        throw badField(
          rule,
          `goes by ${quote(attribute)}, but the ${vertexLabel(vertices, lacking)} has none. Give everyone a value.`,
        );
      if (rule === 'within') checkHoldsNumbers(request, attribute, vertices);
      const numbers = groups.map((group) =>
        rule === 'within' ? Number(group) : (codes.get(group) ?? codes.set(group, codes.size).size - 1),
      );
      reserve(context, 8 * groupOf.length);
      context.control.checkpoint();
      return Float64Array.from(groupOf, (group) => numbers[group]);
    };
    const ofRows = numbersOf(rows);
    return { rule, attribute, most, rows: ofRows, cols: rows === cols ? ofRows : numbersOf(cols) };
  });
  return conditions.length > 0 ? conditions : undefined;
}
