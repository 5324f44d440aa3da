// The parts that the answers to an assignment and to a pairing have alike.
import type { Problem, Size } from '../../model/problem.js';
import { lookUp } from './handled.js';
import { type Fields, isAbsent, isIndex, mismatch, readFields, readList, show } from './untrusted.js';
import { orFlags, refuse } from './verdict.js';

/** Whether the number of pairs is left open, so that it must stay out of the bound. */
const IS_FREE: Record<Exclude<Size, number>, boolean> = { full: true, any: true, maximum: false };

export function isFree(size: Size): boolean {
  return typeof size !== 'number' && lookUp(IS_FREE, size, 'size');
}

export const LAYOUT = 'layout, id, ignore or a side table';

export function checkGoal(problem: Pick<Problem, 'objective' | 'size'>, { objective, size }: Fields): void {
  if (!isAbsent(objective) && objective !== problem.objective)
    mismatch(
      'objective',
      objective,
      `${show(problem.objective)}, as in the problem`,
      orFlags('objective or type'),
    );
  if (!isAbsent(size) && size !== problem.size)
    mismatch(
      'size',
      size,
      `${show(problem.size)}, as in the problem`,
      orFlags('size, type, a load or a penalty'),
    );
}

export function checkIds(stated: unknown, place: string, ids: string[] | undefined): void {
  if (isAbsent(stated)) return;
  if (!ids) refuse(`The answer lists ids in ${place}, but the problem has none there.${orFlags(LAYOUT)}`);
  const list = readList(stated, place, ids.length);
  const wrong = ids.findIndex((id, at) => list[at] !== id);
  if (wrong >= 0)
    mismatch(`${place}[${wrong}]`, list[wrong], `${show(ids[wrong])}, as in the problem`, orFlags(LAYOUT));
}

export function checkUnmatched(stated: unknown, place: string, loads: readonly number[]): void {
  const list = readList(stated, place);
  const unlisted = list.length > 0 ? loads.slice() : undefined;
  for (let at = 0; unlisted && at < list.length; at++) {
    const vertex = list[at];
    if (!isIndex(vertex, loads.length)) mismatch(`${place}[${at}]`, vertex, `an index below ${loads.length}`);
    if (loads[vertex] > 0) refuse(`${place} lists ${vertex}, which is in a pair.`);
    if (unlisted[vertex]++ > 0) refuse(`${place} lists ${vertex} twice.`);
  }
  const missing = (unlisted ?? loads).indexOf(0);
  if (missing >= 0) refuse(`${place} leaves out ${missing}, which is in no pair.`);
}

export function checkNoSizeDual(size: Size, dual: number): void {
  if (dual !== 0) mismatch('certificate.sizeDual', dual, `0, as size is ${show(size)}`);
}

/** Any sum of floats is the sum of fewer than this many. */
const MOST_RESTS = 64;

/** Reads the further parts of a certificate's duals, each with its place. */
export function readRests({ rests }: Fields): [Fields, string][] {
  if (isAbsent(rests)) return [];
  const list = readList(rests, 'certificate.rests');
  if (list.length > MOST_RESTS) refuse(`certificate.rests may have at most ${MOST_RESTS} entries.`);
  return list.map((rest, at) => [readFields(rest, `certificate.rests[${at}]`), `certificate.rests[${at}]`]);
}

export function checkWhole(duals: readonly number[], placeOf: (at: number) => string): void {
  const at = duals.findIndex((dual) => !Number.isInteger(dual));
  if (at >= 0) mismatch(placeOf(at), duals[at], 'an integer, as it is part of a ray or a stage');
}
