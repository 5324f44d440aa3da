// What a file that the visitor opens is for: a new problem, or perhaps a side table of the present one.
import { type Input, isEmpty, type Source, withNewSource } from './input.js';

const firstLine = (text: string): string => text.split(/\r?\n/, 1)[0];

/** The first cell of each line below the header, where it is a name. */
function leadingNames(text: string): string[] {
  const cells = text.split(/\r?\n/).map((line) =>
    line
      .split(/[,;\t]/, 1)[0]
      .replaceAll('"', '')
      .trim(),
  );
  return cells.slice(1).filter((cell) => cell.length > 1 && /\p{L}/u.test(cell));
}

/** A text may be a side table if most of its names are known. The page cannot look into a workbook, so that always may. */
function mayBelongTo({ source: main, sides }: Input, opened: Source): boolean {
  if (isEmpty(main) || main.own || opened.own || opened.name === main.name) return false;
  if (opened.text === undefined) return /\.(xlsx|ods|csv)$/i.test(opened.name ?? '');
  const names = leadingNames(opened.text);
  const texts = [main, ...sides].map(({ text }) => text);
  const known = names.filter((name) => texts.some((text) => text?.includes(name) ?? true));
  return (
    firstLine(opened.text) !== firstLine(main.text ?? '') &&
    known.length > 0 &&
    2 * known.length >= names.length
  );
}

/** `sources` has the largest first. That becomes the main table, unless it comes alone and may be a side table. */
export function withOpened(input: Input, sources: Source[]): Input {
  const [source, ...others] = sources;
  if (others.length === 0 && mayBelongTo(input, source))
    return { ...input, sides: [...input.sides, { ...source, mayBeNew: true }] };
  const next = withNewSource(input, source);
  return { ...next, sides: [...next.sides, ...others] };
}
