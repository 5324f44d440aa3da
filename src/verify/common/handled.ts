// The checkers fail closed. Each lists what it handles in a table that the compiler holds to the model, so a new
// field or choice does not build until it is listed, and one that arrives all the same is refused.
import type { Objective, Values } from '../../model/problem.js';
import { METRICS } from './metrics.js';
import { show } from './untrusted.js';
import { refuse } from './verdict.js';

/** `checked` is part of the proof. `ignored` cannot change which answers are right. */
export type Handling<Model> = Record<keyof Model, 'checked' | 'ignored'>;

function refuseUnhandled(what: string): never {
  return refuse(`This checker does not handle ${what}, so it proves nothing about this problem.`);
}

export function checkFields<Model extends object>(given: Model, handling: Handling<Model>, of: string): void {
  for (const field in given) {
    const how = handling[field];
    if (how !== 'checked' && how !== 'ignored' && given[field] !== undefined)
      refuseUnhandled(`the field ${show(field)} of ${of}`);
  }
}

/** Gives a table's entry for one of the model's choices, and refuses a choice that it lacks. */
export function lookUp<Choice extends string, Entry>(
  table: Record<Choice, Entry>,
  choice: Choice,
  name: string,
): Entry {
  return Object.hasOwn(table, choice) ? table[choice] : refuseUnhandled(`the ${name} ${show(choice)}`);
}

const SIGNS: Record<Objective, 1 | -1> = { min: 1, max: -1 };

/** Turns a value or a dual into its form under `min`. */
export function signOf(objective: Objective): 1 | -1 {
  return lookUp(SIGNS, objective, 'objective');
}

const VALUES: { [Kind in Values['kind']]: Handling<Extract<Values, { kind: Kind }>> } = {
  dense: { kind: 'checked', cells: 'checked', scratch: 'ignored', checksum: 'checked' },
  sparse: { kind: 'checked', rowStart: 'checked', cols: 'checked', values: 'checked' },
  points: { kind: 'checked', metric: 'checked', dimension: 'checked', rows: 'checked', cols: 'checked' },
};

export function checkValueFields(values: Values): void {
  checkFields(values, lookUp(VALUES, values.kind, 'values of the kind'), 'the values');
  if (values.kind === 'points') lookUp(METRICS, values.metric, 'metric');
}
