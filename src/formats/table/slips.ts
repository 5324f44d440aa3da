// Where the names in a file make up a side, a rare spelling beside a common one would silently become a vertex.
import { distance } from 'fastest-levenshtein';
import { quote } from '../../model/errors.js';
import { capitalised, counted } from '../../model/words.js';
import type { FileContext } from '../file/context.js';
import { typedForm } from '../file/likeness.js';
import { aliasing, aliasOf } from '../file/names.js';
import { ask } from '../resolve/questions.js';
import { isSeries } from './names.js';
import type { Sheet } from './sheet.js';

/** Rare names are compared with the common ones at most this many times in all. */
const MOST_COMPARISONS = 2_000_000;

/** How often a name stands, and where first. */
export interface NameUse {
  name: string;
  count: number;
  line: number;
  column: number;
}

/**
 * Whether one name is a typing slip for the other: one letter differs, or two are swapped, or two differ in a long
 * name.
 */
export function isSlipFor(rare: string, common: string): boolean {
  const shorter = Math.min(rare.length, common.length);
  if (shorter < 4 || Math.abs(rare.length - common.length) > 2) return false;
  const edits = distance(rare, common);
  const sorted = (name: string): string => [...name].sort().join('');
  const isNear = edits === 1 || (edits === 2 && (shorter >= 8 || sorted(rare) === sorted(common)));
  return isNear && !isSeries([rare, common]) && !/\b[ivx]+$/.test(rare);
}

/** `mostRare` is how often a name may stand and still be taken for a slip. */
export function askAboutRareNames(
  uses: NameUse[],
  sheet: Sheet,
  context: FileContext,
  mostRare = Infinity,
): void {
  const named = uses.map((use) => ({ ...use, form: typedForm(use.name) }));
  const byForm = new Map(named.map((use) => [use.form, use]));
  const common = named
    .toSorted((one, other) => other.count - one.count)
    .slice(0, MOST_COMPARISONS / uses.length);
  for (const { name, form, count, line, column } of named) {
    if (count > mostRare || aliasOf(name, context) === name) continue;
    // Somebody who cannot decide writes two names in one cell.
    const pieces = form.split(/\s*[,;/]\s*| or /).map((piece) => byForm.get(piece));
    const first = pieces.length > 1 && pieces.every(Boolean) && count === 1 ? pieces[0] : undefined;
    const undoubled = byForm.get(form.replace(/(?<!\S)(\p{L}{2,}) \1(?!\S)/u, '$1'));
    const meant =
      first ??
      (undoubled?.form === form ? undefined : undoubled) ??
      common.find((other) => other.count >= 2 * count && isSlipFor(form, other.form));
    if (!meant) continue;
    ask(context, {
      about: 'rare_spelling',
      place: sheet.at(line, column),
      text: `${capitalised(sheet.place(line))} names ${quote(name)}, which stands ${counted(count, 'time')}, and ${quote(meant.name)} ${counted(meant.count, 'time')}. Are they the same?`,
      choices: [
        { label: `Yes: both are ${quote(meant.name)}`, set: aliasing([name], meant.name) },
        { label: 'No: they are two', set: aliasing([name]) },
      ],
    });
  }
}
