// A roster has the vertices of one side, as the main file gives them. The side parts look their names up in it.

import type { Noun } from '../../model/nouns.js';
import { type Fields, isRecord } from '../../model/records.js';
import type { FileContext } from '../file/context.js';
import { IdFinder } from '../file/likeness.js';
import { aliasOf, findName, NOBODY, UNKNOWN } from '../file/names.js';
import { withEnds } from '../resolve/ends.js';
import type { SideName } from '../resolve/ids.js';
import { PairTable } from '../resolve/pair-table.js';
import { NumberTable } from '../resolve/table.js';

export const GROUPS: Noun = { one: 'group', many: 'groups' };

/** Returns the ids that a request gives a side, outright or in its edges. */
function idsOf(request: Fields, name: SideName, context: FileContext): string[] | undefined {
  const { [name.field]: given, edges } = request;
  if (Array.isArray(given)) return given.map(String);
  if (given !== undefined || !(edges instanceof PairTable)) return undefined;
  const ids = new Set(edges.endsOf(name, withEnds(request, context)).flatMap((ends) => [...ends.ids()]));
  return ids.size > 0 || edges.length === 0 ? [...ids] : undefined;
}

/** Returns the size of a side that has no ids, where the request shows it. */
function sizeOf(request: Fields, { field }: SideName): number | undefined {
  const { [field]: given, matrix, points } = request;
  if (typeof given === 'number') return given;
  if (matrix instanceof NumberTable) return field === 'cols' ? matrix.colCount : matrix.rowCount;
  const list = isRecord(points) ? points[field] : undefined;
  return list instanceof NumberTable ? list.rowCount : undefined;
}

export class Roster {
  /** This is empty for a side that has no ids. */
  readonly ids: string[];
  readonly hasIds: boolean;
  readonly count: number | undefined;
  private readonly finder: IdFinder;

  constructor(
    request: Fields,
    readonly name: SideName,
    readonly noun: Noun,
    private readonly context: FileContext,
  ) {
    const ids = idsOf(request, name, context);
    this.finder = new IdFinder(ids ?? [], context.parameters.ids === 'exact');
    this.ids = this.finder.ids;
    this.hasIds = ids !== undefined;
    this.count = ids?.length ?? sizeOf(request, name);
  }

  /** Returns the index that a text names, or `UNKNOWN`, or `NOBODY`. On a side with no ids, the text is the index. */
  find(text: string): number {
    if (this.hasIds) return findName(text, this.finder, this.context);
    if (/^\d{1,9}$/.test(text) && Number(text) < (this.count ?? Infinity)) return Number(text);
    return aliasOf(text, this.context) === null ? NOBODY : UNKNOWN;
  }

  /** Returns a vertex as a list of pairs names it: by its id, or else by its index. */
  endOf(index: number): string | number {
    return this.hasIds ? this.ids[index] : index;
  }
}
