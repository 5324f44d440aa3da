import { styleText } from 'node:util';
import { EXIT } from './exit-codes.js';

/** Control characters drive a terminal, and the marks of direction reorder the text around them. */
const UNPRINTABLE = /[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu;

const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Escapes a text from a user or a service, so that it cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, escaped);
}

/** Escapes all but the line breaks. JSON keeps its meaning. */
function printableLines(text: string): string {
  return text.split(/\r?\n/).map(printable).join('\n');
}

let prints = 0;

/** Counts the results that the standard output has got. */
export const printCount = (): number => prints;

/** Writes a command's result. A reader that has seen enough, such as `head`, may close the pipe. */
export function print(content: string | Uint8Array[]): void {
  if (prints++ === 0)
    process.stdout.on('error', (error: NodeJS.ErrnoException) => {
      if (error.code === 'EPIPE') return;
      console.error(`The output cannot be written: ${error.message}`);
      process.exit(EXIT.failure);
    });
  for (const chunk of [content].flat()) process.stdout.write(chunk);
}

/** JSON and CSV go unchanged to a file or a pipe, and are escaped on a terminal. */
export function asData(text: string): string {
  return process.stdout.isTTY ? printableLines(text) : text;
}

export function paint(style: 'bold' | 'dim' | 'green' | 'red' | 'yellow', text: string): string {
  const hasColours = process.stdout.isTTY && process.stdout.hasColors();
  return hasColours ? styleText(style, text) : text;
}

/** This matches the user and password of a URL, and the value of a variable such as MATCHPROOF_API_KEY. */
const SECRET = /(?<=:\/\/)(?:[^\s"/]*:[^\s"]*|[^\s"/]*)(?=@)|(?<=(?:[_?&-]keys?|password|token)=)[^\s'"&]+/gi;

/** A message may repeat an argument, and that may hold a secret by mistake. */
export const withoutSecrets = (text: string): string => text.replace(SECRET, '***');

/** Writes a line to the standard error. */
export function remark(text: string): void {
  console.error(printableLines(withoutSecrets(text)));
}

/** Breaks a paragraph between words, if it goes to a terminal. */
export function wrapped(text: string, { columns }: NodeJS.WriteStream): string {
  return columns ? text.replace(new RegExp(`(.{1,${columns}})(?: |$)`, 'gu'), '$1\n').trimEnd() : text;
}
