import { quote } from '../../model/errors.js';

export const QUOTE = 0x22;
export const COMMA = 0x2c;
export const MINUS = 0x2d;
export const COLON = 0x3a;
export const OPEN_LIST = 0x5b;
export const BACKSLASH = 0x5c;
export const CLOSE_LIST = 0x5d;
export const OPEN_OBJECT = 0x7b;
export const CLOSE_OBJECT = 0x7d;
export const END = -1;

export const isDigit = (byte: number): boolean => byte >= 0x30 && byte <= 0x39;
export const isSpace = (byte: number): boolean =>
  byte === 0x20 || byte === 0x0a || byte === 0x0d || byte === 0x09;

export type Path = (string | number)[];

export function pathName(path: Path): string {
  const step = (key: string | number): string => {
    if (typeof key === 'number') return `[${key}]`;
    return /^[a-z]\w{0,40}$/i.test(key) ? `.${key}` : `[${quote(key)}]`;
  };
  return path.map(step).join('').replace(/^\./, '');
}

/** The column is counted in bytes. */
export function lineAndColumn(bytes: Buffer, position: number): string {
  const lineStart = bytes.subarray(0, position).lastIndexOf(0x0a) + 1;
  let line = 1;
  for (let at = 0; at < lineStart; at++) if (bytes[at] === 0x0a) line++;
  return `line ${line}, column ${position - lineStart + 1}`;
}

const ADVICE: [RegExp, string][] = [
  [/^(nan|inf)/i, ' JSON has no NaN or Infinity: in a matrix, send null for a pair that is not allowed.'],
  [/^['“”]/, ' JSON strings take straight double quotes.'],
  [/^(True|False|None)/, ' JSON spells them true, false and null.'],
  [/^(\/[/*]|#)/, ' JSON has no comments.'],
];

export function unexpectedText(bytes: Buffer, position: number, expected: string): string {
  if (position >= bytes.length) return `it ends where ${expected} should follow. Was it cut off?`;
  const [found] = /^(-?[\w.]+|.{1,2})/su.exec(bytes.toString('utf8', position, position + 24)) ?? [''];
  return `expected ${expected}, but found ${quote(found)}.${ADVICE.find(([sign]) => sign.test(found))?.[1] ?? ''}`;
}
