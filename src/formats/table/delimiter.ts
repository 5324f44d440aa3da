import type { FileParameters } from '../../model/request.js';
import { unclear } from '../file.js';

const DELIMITERS = { tab: '\t', semicolon: ';', pipe: '|', comma: ',', space: ' ' } as const;

/** The first line by which a file tells Excel its delimiter. */
export const DELIMITER_LINE = /^"?sep=([^\n"])"?[\t;,]*\n/i;

/** Spaces that align columns cannot be told from spaces around an empty cell, and are read as the former. */
function checkNoEmptyCells(lines: string[]): void {
  const allEqual = (counts: number[]): boolean => counts.every((count) => count === counts[0]);
  const gaps = lines.map((line) => line.split(' ').map((cell, column) => (cell ? '' : `${column},`)));
  const looksAligned =
    allEqual(lines.map((line) => line.length)) && lines.every((line) => !line.endsWith(' '));
  if (
    looksAligned ||
    !allEqual(gaps.map((cells) => cells.length)) ||
    new Set(gaps.map((cells) => cells.join(''))).size <= 1
  )
    return;
  throw unclear(
    'empty_cells',
    {},
    'The cells are separated by single spaces, and some seem to be empty. Are they?',
    [
      { label: 'Yes: save the table with commas or tabs' },
      { label: 'No: the spaces only align the columns', set: { delimiter: 'space' } },
    ],
  );
}

/**
 * The first delimiter, in the order above, that is in most lines or in the last two. The comma comes late because it
 * may be a decimal mark, and the last lines count because a short table may have more titles than rows.
 */
export function findDelimiter(sample: string, delimiter: FileParameters['delimiter']): string {
  const declared = delimiter ? DELIMITERS[delimiter] : DELIMITER_LINE.exec(sample)?.[1];
  if (declared) return declared;
  const lines = sample
    .replace(/"[^"]*"/g, 'x')
    .split('\n')
    .filter((line) => line.trim() !== '' && !line.startsWith('# '));
  // A tab after a comma, or at the end of a line, only pads.
  const bare = lines.map((line) => line.replace(/([,;])\t+/g, '$1').trim());
  const found = Object.values(DELIMITERS).find((candidate) => {
    const has = (line: string): boolean => line.includes(candidate);
    return 2 * bare.filter(has).length > bare.length || bare.slice(-2).every(has);
  });
  // A form's export has a ranking in one cell, with semicolons that its header lacks.
  const commas = (line: string): number => line.split(',').length - 1;
  const isRanking = found === ';' && lines.length > 1 && !lines[0].includes(';') && commas(lines[0]) > 0;
  if (
    isRanking &&
    lines.slice(0, -1).every((line) => commas(line) === commas(lines[0])) &&
    /\p{L};/u.test(lines[1])
  )
    return ',';
  if (found === ' ') checkNoEmptyCells(lines.filter((line) => /(^| )[-+]?[\d.]/.test(line)));
  return (
    found ??
    Object.values(DELIMITERS).find((candidate) => candidate !== ' ' && sample.includes(candidate)) ??
    ','
  );
}
