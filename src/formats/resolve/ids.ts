import { quote } from '../../model/errors.js';
import { LONGEST_ID } from '../../model/limits.js';
import type { Side } from '../../model/problem.js';
import { checkVertexCount, PACE, type ReadContext } from './context.js';
import { invalid, isCount, mismatch } from './faults.js';

export interface SideName {
  field: 'rows' | 'cols' | 'members';
  noun: 'row' | 'column' | 'member';
  prefix: 'row' | 'col' | 'member';
}

export const ROWS: SideName = { field: 'rows', noun: 'row', prefix: 'row' };
export const COLS: SideName = { field: 'cols', noun: 'column', prefix: 'col' };
export const MEMBERS: SideName = { field: 'members', noun: 'member', prefix: 'member' };

/** This holds a side, and the index of each of its ids, while the rest of the request is resolved. */
export interface Vertices {
  name: SideName;
  side: Side;
  indexOfId?: Map<string, number>;
}

/** In a pairing, both sides are the members. */
export const sideNames = (pairing: boolean): SideName[] => (pairing ? [MEMBERS, MEMBERS] : [ROWS, COLS]);

/** A side is given as its ids, or as a count where it has none. */
export type Labels = string[] | number;

export const countOf = <Given>(side: Given | string[]): Given | number =>
  Array.isArray(side) ? side.length : side;

const LONE_SURROGATE = /\p{Surrogate}/u;

/** Says why a text cannot be an id, in words that follow the name of its place. */
export function idFault(id: string): string | undefined {
  if (id === '') return 'is empty, but an id needs at least one character.';
  if (id.length > LONGEST_ID) return `has ${id.length} characters, but an id may have at most ${LONGEST_ID}.`;
  if (LONE_SURROGATE.test(id))
    return `is ${quote(id)}, which holds half of a surrogate pair. Ids must be well-formed Unicode.`;
  return undefined;
}

/** Copies an id. A slice of a file's text would keep all of that text in the heap. */
export function detached(id: string): string {
  return ` ${id}`.slice(1);
}

export function vertexLabel({ name, side }: Vertices, index: number): string {
  return `${name.noun} ${side.ids ? quote(side.ids[index]) : index}`;
}

/** Returns the side that `rows` or `cols` declares. */
export function declaredVertices(given: unknown, name: SideName, context: ReadContext): Vertices {
  const count = countOf(given);
  if (!isCount(count)) throw mismatch(name.field, given, 'a count or a list of ids');
  checkVertexCount(count, `${name.noun}s`, context);
  if (!Array.isArray(given)) return { name, side: { count } };

  const indexOfId = new Map<string, number>();
  for (let index = 0; index < count; index++) {
    const id: unknown = given[index];
    if (typeof id !== 'string') throw mismatch(`${name.field}[${index}]`, id, 'an id, which is a string');
    const fault = idFault(id);
    if (fault) throw invalid(`${name.field}[${index}] ${fault}`);
    if (indexOfId.set(id, index).size <= index) {
      const first = `${name.field}[${given.indexOf(id)}]`;
      throw invalid(
        `${name.field}[${index}] repeats the id ${quote(id)} of ${first}. Give each ${name.noun} its own id.`,
      );
    }
    if ((index & PACE) === PACE) context.control.checkpoint();
  }
  return { name, side: { count, ids: given.slice() }, indexOfId };
}

/** Returns the index of the vertex that a field names by id, or -1 where the user has said to leave it out. */
export function indexOf(id: string, place: string, vertices: Vertices, context: ReadContext): number {
  const index = vertices.indexOfId?.get(id) ?? context.findUnknownId?.(id, vertices.side, place);
  if (index === undefined) throw unknownId(place, id, vertices);
  return index;
}

export function unknownId(place: string, id: string, { name, side }: Vertices): Error {
  const advice = side.ids
    ? `no ${name.noun} has that id. Ids are compared exactly`
    : `the ${name.noun}s have no ids. List them in "${name.field}", or go by position`;
  return invalid(`${place} names the ${name.noun} ${quote(id)}, but ${advice}.`);
}
