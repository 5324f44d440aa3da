import { quote } from '../../model/errors.js';
import { type FileContext, forbids, notFinite } from '../file/context.js';
import { invalid, tooLarge } from '../resolve/faults.js';
import { losesDigits, lostDigits } from '../resolve/integers.js';
import { heapAllowance } from '../upload/heap-watch.js';
import { plainNumber, specialNumber } from './numbers.js';
import { fromUnicode } from './unicode.js';

const BLOCK_BYTES = 2 ** 15;

/** A line is split into cells in one go, and they take many times its bytes. */
const LONGEST_LINE = Math.min(2 ** 24, Math.floor(heapAllowance() / 64));

const LF = 0x0a;
const CR = 0x0d;

interface Block {
  /** The text is whole lines, each ending in "\n". */
  text: string;
  end: number;
}

function endOfLine(bytes: Buffer, from: number): number {
  const stop = Math.min(bytes.length, from + LONGEST_LINE);
  for (let at = from; at < stop; at++) {
    const continues = bytes[at + 1] === LF || (bytes[at + 1] === CR && bytes[at + 2] === LF);
    if (bytes[at] === LF || (bytes[at] === CR && !continues)) return at + 1;
  }
  if (stop === bytes.length) return stop;
  throw tooLarge(
    `The line at byte ${from} of the file is longer than ${LONGEST_LINE} bytes, which is the limit.`,
  );
}

/** Returns the next few lines of UTF-8 from `start`. A large file is never one string. */
export function blockAt(bytes: Buffer, start: number): Block {
  const end = endOfLine(bytes, Math.min(start + BLOCK_BYTES, bytes.length));
  const raw = bytes.toString('utf8', start, end);
  // Python's csv module ends lines in CR CR LF on Windows, unless told not to.
  const text = raw.includes('\r') ? raw.replace(/\r(\r?\n)?/g, '\n') : raw;
  return { text: text.endsWith('\n') ? text : `${text}\n`, end };
}

/** A line of a format whose words are separated by white space. */
export interface Line {
  number: number;
  words: string[];
}

/** Gives the lines that are not empty. */
export function* wordLines(file: Buffer, context: FileContext): Generator<Line> {
  const bytes = fromUnicode(file, context, context.parameters.encoding);
  for (let start = 0, number = 0; start < bytes.length; ) {
    const { text, end } = blockAt(bytes, start);
    for (const line of text.slice(0, -1).split('\n')) {
      const trimmed = line.trim();
      number++;
      if (trimmed) yield { number, words: trimmed.split(/\s+/) };
    }
    context.control.checkpoint();
    start = end;
  }
}

function wordName(line: Line, position: number): string {
  return `Line ${line.number}, word ${position + 1}`;
}

export function checkWordCount(line: Line, form: string[]): void {
  if (line.words.length === form.length) return;
  throw invalid(
    `Line ${line.number} is ${quote(line.words.slice(0, 20).join(' '))}, but must have the form "${form.join(' ')}".`,
  );
}

export function wholeWord(
  line: Line,
  position: number,
  least: number,
  most = Number.MAX_SAFE_INTEGER,
): number {
  const value = plainNumber(line.words[position]);
  if (Number.isInteger(value) && value >= least && value <= most) return value;
  const range = most === Number.MAX_SAFE_INTEGER ? `from ${least}` : `from ${least} to ${most}`;
  throw invalid(
    `${wordName(line, position)} is ${quote(line.words[position])}, but must be a whole number ${range}.`,
  );
}

/** Returns the value of a pair, or NaN for one that is not allowed. */
export function valueWord(line: Line, position: number, context: FileContext): number {
  const word = line.words[position];
  const plain = plainNumber(word);
  if (Math.abs(plain) >= 2 ** 53 && losesDigits(word)) throw lostDigits(wordName(line, position), word);
  if (Number.isFinite(plain)) return plain;
  const value = Number.isNaN(plain) ? specialNumber(word) : plain;
  if (value === undefined)
    throw invalid(`${wordName(line, position)} is ${quote(word)}, but must be a number.`);
  if (forbids(value, context)) return Number.NaN;
  throw notFinite(wordName(line, position), value, context, quote(word));
}

/** Reads every word of these lines as a value. */
export function* valuesIn(lines: Iterable<Line>, context: FileContext): Generator<number> {
  for (const line of lines)
    for (const position of line.words.keys()) yield valueWord(line, position, context);
}
