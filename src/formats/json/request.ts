import { type Form, formOf, type PairPart } from '../../model/fields.js';
import type { Fields } from '../../model/records.js';
import type { ReadContext } from '../resolve/context.js';
import { withPlainMemory } from '../resolve/context.js';
import { mismatch } from '../resolve/faults.js';
import type { PairField } from '../resolve/pair-table.js';
import { MATRIX, pointList } from '../resolve/table.js';
import { readColumn, readPairs, readTable } from './bulk.js';
import type { JsonReader } from './reader.js';
import { OPEN_LIST, OPEN_OBJECT } from './syntax.js';

function isListOfLists(json: JsonReader): boolean {
  const { position } = json;
  const isNested = json.take(OPEN_LIST) && json.peek() === OPEN_LIST;
  json.position = position;
  return isNested;
}

function readChargedPairs(json: JsonReader, field: PairPart, context: ReadContext): Fields {
  return json.object((key) =>
    key === 'pairs' && json.peek() === OPEN_LIST ? readPairs(json, `${field}.pairs`, context) : json.value(),
  );
}

function readPoints(json: JsonReader, context: ReadContext): Fields {
  return json.object((key) => {
    if ((key !== 'rows' && key !== 'cols' && key !== 'members') || json.peek() !== OPEN_LIST)
      return json.value();
    return (isListOfLists(json) ? readTable : readColumn)(json, pointList(key), context);
  });
}

/** Whether a field of this form holds a second number for each pair, as a matrix or as edges. */
export const isSecondValues = (form: Form | undefined): boolean =>
  form === 'pairValues' || form === 'pairDemand';

/** Lines of three numbers may be edges or the rows of a matrix. Unless the problem has edges, the resolver decides. */
function readSecondValues(json: JsonReader, key: string, hasEdges: boolean, context: ReadContext): unknown {
  const { position } = json;
  json.take(OPEN_LIST);
  const first = json.value() as unknown[];
  json.position = position;
  if (first.length !== 3) return readTable(json, { ...MATRIX, name: key }, withPlainMemory(context));
  const areEdges = hasEdges || first.some((item) => typeof item === 'string');
  return areEdges ? readPairs(json, key as PairField, context) : json.value();
}

function readProblemField(json: JsonReader, key: string, hasEdges: boolean, context: ReadContext): unknown {
  const opening = json.peek();
  const form = formOf(key);
  if (opening === OPEN_OBJECT && form === 'points') return readPoints(json, context);
  if (opening === OPEN_OBJECT && form === 'chargedPairs')
    return readChargedPairs(json, key as PairPart, context);
  if (opening === OPEN_LIST && form === 'matrix') return readTable(json, MATRIX, context);
  if (opening === OPEN_LIST && (form === 'edges' || form === 'pairs'))
    return readPairs(json, key as PairField, context);
  if (isSecondValues(form) && isListOfLists(json)) return readSecondValues(json, key, hasEdges, context);
  return json.value();
}

/** Reads an object with `readField`, and refuses anything else without reading a list that may be huge. */
export function readObject(
  json: JsonReader,
  name: string,
  example: string,
  readField: (key: string) => unknown,
): Fields {
  json.refusesRounding = true;
  if (json.peek() === OPEN_OBJECT) return json.object(readField);
  if (json.peek() === OPEN_LIST) throw json.unexpected(`an object such as ${example}`);
  throw mismatch(name, json.value(), `an object such as ${example}`);
}

/** Reads the fields of a problem, and packs the large ones into tables. */
export function readProblemFields(json: JsonReader, context: ReadContext): Fields {
  let hasEdges = false;
  return readObject(json, 'The problem', '{"matrix": [[1, 2], [3, 4]]}', (key) => {
    hasEdges ||= key === 'edges';
    return readProblemField(json, key, hasEdges, context);
  });
}
