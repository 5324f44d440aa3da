// Bytes become text by their byte-order mark or a named encoding, and else are UTF-8. Nothing is detected.
import { isUtf8 } from 'node:buffer';
// Node 20's TextDecoder gets Windows-1252 wrong, and knows neither UTF-32 nor the code pages of DOS.
import iconv from 'iconv-lite';
import { faultError, quote } from '../../model/errors.js';
import type { Choice } from '../../model/question.js';
import { type ReadContext, reserve } from '../resolve/context.js';
import { tooLarge, unsupported } from '../resolve/faults.js';
import { unclear } from '../resolve/questions.js';

const CHUNK_BYTES = 2 ** 18;
const END_OF_FILE_MARK = 0x1a;

const BYTE_ORDER_MARKS = [
  ['efbbbf', 'utf-8'],
  ['fffe0000', 'utf-32le'],
  ['0000feff', 'utf-32be'],
  ['fffe', 'utf-16le'],
  ['feff', 'utf-16be'],
];

const COMMON_ENCODINGS = {
  'windows-1252': 'Western European',
  'windows-1250': 'Central European',
  'windows-1254': 'Turkish',
  'windows-1257': 'Baltic',
  'windows-1251': 'Cyrillic',
  'windows-1253': 'Greek',
  shift_jis: 'Japanese',
  gbk: 'Simplified Chinese',
  big5: 'Traditional Chinese',
  'euc-kr': 'Korean',
  'windows-1255': 'Hebrew',
  'windows-1256': 'Arabic',
  macintosh: 'Western European, from a Mac',
  cp850: 'Western European, from DOS',
};

/** Converts piece by piece, so that a large file is never one string. */
function transcoded(bytes: Buffer, encoding: string, context: ReadContext): Buffer {
  // The library also knows Base64 and hex, which are no character sets.
  if (/base64|hex/i.test(encoding.replace(/\W|_/g, '')) || !iconv.encodingExists(encoding))
    throw faultError('unsupported_format', {
      text: `${quote(encoding)} is no known encoding, as utf-8, windows-1252 and shift_jis are.`,
      place: { parameter: 'encoding' },
    });
  const decoder = iconv.getDecoder(encoding);
  const pieces: Buffer[] = [];
  let length = 0;
  let held = '';
  for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
    const text = held + decoder.write(bytes.subarray(start, start + CHUNK_BYTES));
    // Half of a surrogate pair waits for its other half.
    held = /[\ud800-\udbff]$/.test(text.slice(-1)) ? text.slice(-1) : '';
    const piece = Buffer.from(held ? text.slice(0, -1) : text);
    length += piece.length;
    if (length > context.limits.bodyBytes)
      throw tooLarge(
        `In UTF-8 the text has more than ${context.limits.bodyBytes} bytes, which is the limit.`,
      );
    if (start > 0) context.control.reserve(piece.length);
    context.control.checkpoint();
    pieces.push(piece);
  }
  reserve(context, length);
  return Buffer.concat([...pieces, Buffer.from(held + (decoder.end() ?? ''))]);
}

/** Converts a text to UTF-8, with no byte-order mark. It does not check that the result is valid. */
export function fromUnicode(bytes: Buffer, context: ReadContext, named = 'utf-8'): Buffer {
  const start = bytes.toString('hex', 0, 4);
  const encoding = BYTE_ORDER_MARKS.find(([mark]) => start.startsWith(mark))?.[1] ?? named;
  const text = /^utf-?8$/i.test(encoding) ? bytes : transcoded(bytes, encoding, context);
  // A tool that adds a mark does not always look for one first.
  return text.subarray((/^(efbbbf)*/.exec(text.toString('hex', 0, 6))?.[0].length ?? 0) / 2);
}

/** Picks words that between them hold every byte outside ASCII near `first`, so that they tell the encodings apart. */
function foreignWords(bytes: Buffer, first: number): Buffer {
  const sample = bytes.toString('latin1', Math.max(0, first - 40), first + CHUNK_BYTES);
  const seen = new Set<string>();
  const isNew = (byte: string): boolean => byte >= '\x80' && seen.size < seen.add(byte).size;
  const words = sample.match(/[@-\xff]{1,200}/g)?.filter((word) => [...word].filter(isNew).length > 0);
  return Buffer.from(words?.join(', ') ?? '', 'latin1');
}

/** Offers a choice for each different reading of the sample. Those that give whole words in one script come first. */
function readingsOf(sample: Buffer, encodings: Record<string, string>): Choice[] {
  const choiceOfText = new Map<string, Choice>();
  for (const [encoding, name] of Object.entries(encodings)) {
    const text = iconv.decode(sample, encoding).split(/[\r\n]/)[0];
    if (!/\ufffd|(?!\t)\p{Cc}/u.test(text) && !choiceOfText.has(text))
      choiceOfText.set(text, { label: `${quote(text)} (${name})`, set: { encoding } });
  }
  const isWord = (word: string): boolean =>
    /[a-z]/i.test(word)
      ? /^.\p{Ll}*$|^\p{Lu}*$/u.test(word) && /^\p{sc=Latin}+$/u.test(word)
      : /^[^\p{sc=Latin}\P{L}]+$/u.test(word);
  const oddWords = (text: string): number => text.split(', ').filter((word) => !isWord(word)).length;
  return [...choiceOfText]
    .sort(([one], [other]) => oddWords(one) - oddWords(other))
    .map(([, choice]) => choice);
}

/** Converts a text that holds names to UTF-8. It asks for the encoding if the bytes are not valid. */
export function readText(bytes: Buffer, context: ReadContext, named?: string): Buffer {
  const text = fromUnicode(bytes, context, named);
  const zero = text.indexOf(0);
  if (zero < 0 && isUtf8(text)) return text.at(-1) === END_OF_FILE_MARK ? text.subarray(0, -1) : text;
  const first = zero < 0 ? text.findIndex((byte) => byte > 0x7f) : 0;
  const [wide, name] = text[0] === 0 ? ['utf-16be', 'big'] : ['utf-16le', 'little'];
  const choices =
    zero < 0
      ? readingsOf(foreignWords(text, first), COMMON_ENCODINGS)
      : readingsOf(text.subarray(0, 80), { [wide]: `UTF-16, ${name}-endian` });
  if (zero >= 0 && (zero > 80 || choices.length === 0 || named !== undefined))
    throw unsupported(
      `The file has a zero byte at offset ${zero}, so it is not text, and it is in no other known format.`,
    );
  let line = 1;
  for (let at = 0; at < first; at++) if (text[at] === 0x0a) line++;
  throw unclear(
    'encoding',
    { line },
    'The file is not in UTF-8, and does not say what its encoding is. Which of these is spelt right?',
    [...choices, { label: 'None of them: save the file as "CSV UTF-8"' }],
  );
}
