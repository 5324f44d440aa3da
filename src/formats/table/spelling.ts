// Reads numbers as people and their spreadsheets write them.
import { plainNumber, specialNumber } from '../text/numbers.js';
import { type Cell, isSpreadsheetError, textOf } from './sheet.js';

export type DecimalMark = 'point' | 'comma';

const LONGEST_NUMBER = 400;

/** Thousands are grouped by the other mark, a space or an apostrophe; in India, by twos above the first thousand. */
const FORMS: Record<DecimalMark, RegExp> = {
  point:
    /^[-+]?(\d*|[1-9]\d{0,2}(?:([, '])\d{3}(?:\2\d{3})*)|[1-9]\d?(?:,\d\d)+,\d{3})(\.\d*)?(e[-+]?\d+)?$/i,
  comma: /^[-+]?(\d*|[1-9]\d{0,2}(?:([. '])\d{3}(?:\2\d{3})*))(,\d*)?(e[-+]?\d+)?$/i,
};

function inAscii(text: string): string {
  return text
    .replace(/[！-～]/g, (wide) => wide.normalize('NFKC'))
    .replace('−', '-')
    .replace(/[\u00a0\u2009\u202f]/g, ' ')
    .replaceAll('’', "'");
}

const CURRENCY = '[A-Z]{0,2}\\p{Sc}|USD|EUR|GBP|CHF|CAD|AUD|JPY|CNY|INR|BRL|SEK|NOK|DKK|PLN|CZK|HUF';
const UNIT = new RegExp(
  `(?<=^[-+−]?)(%|${CURRENCY}|(?:kr|Rs)\\.?(?=\\s))\\s*(?=[-−]?[\\d.,]*\\d)|(?<=\\d)\\s?([%％円元]|${CURRENCY}|kr\\.?|zł|Kč|Ft|TL|lei)$`,
  'u',
);

/** Splits a number's text from its percent sign or its currency. Accountants put a loss in brackets. */
export function splitUnit(text: string): [number: string, unit?: string] {
  const signed = text[0] === '(' ? text.replace(/^\((.*)\)$/, '-$1') : text;
  const unit = /^[\d.,-]*$/.test(text) ? null : UNIT.exec(signed);
  return unit ? [signed.replace(UNIT, ''), unit[1] ?? unit[2]] : [text];
}

/** Returns the number that a text means under a decimal mark, or NaN. */
export function spelledNumber(text: string, mark: DecimalMark): number {
  if (text.length > LONGEST_NUMBER) return Number.NaN;
  const ascii = /^[\d.,-]*$/.test(text) ? text : inAscii(splitUnit(text)[0]);
  if (!FORMS[mark].test(ascii)) return Number.NaN;
  return plainNumber(
    mark === 'point' ? ascii.replace(/[, ']/g, '') : ascii.replace(/[. ']/g, '').replace(',', '.'),
  );
}

/**
 * Returns the number that a cell holds under either decimal mark, or NaN. This is good enough to tell numbers from
 * labels.
 */
export function roughNumber(cell: Cell | undefined): number {
  if (typeof cell === 'number') return cell;
  const text = textOf(cell);
  const plain = plainNumber(text);
  if (!Number.isNaN(plain) || (/^[a-z]/i.test(text) && !/^([A-Z]{3}|kr|Rs)[\s.\d]|\$/.test(text)))
    return plain;
  const withComma = spelledNumber(text, 'comma');
  return Number.isNaN(withComma) ? spelledNumber(text, 'point') : withComma;
}

/** "missing" is NA, #DIV/0! and their like, which may be a label as well as a value. */
type CellKind = 'blank' | 'number' | 'missing' | 'text';

function kindOf(cell: Cell | undefined): CellKind {
  const text = textOf(cell);
  if (text === '') return 'blank';
  if (!Number.isNaN(roughNumber(cell))) return 'number';
  const special = specialNumber(text);
  if (special === undefined) return isSpreadsheetError(text) ? 'missing' : 'text';
  return Number.isNaN(special) ? 'missing' : 'number';
}

export const isText = (cell: Cell | undefined): boolean => kindOf(cell) === 'text';
export const isNumber = (cell: Cell | undefined): boolean => kindOf(cell) === 'number';

export const countsUp = (cells: Cell[]): boolean =>
  cells.every((cell, at) => roughNumber(cell) === roughNumber(cells[0]) + at);

export function isMostlyText(cells: Cell[]): boolean {
  return 2 * cells.filter(isText).length > cells.length;
}

export function isFraction(cell: Cell | undefined): boolean {
  return Math.abs(roughNumber(cell) % 1) > 0;
}

export function isDateOrTime(cell: Cell | undefined): boolean {
  return /^(\d{1,4}([-/.])\d\d?\2\d{1,4}\b|\d+:\d\d(:\d\d)?( ?[AP]M)?$)/i.test(textOf(cell));
}

/** Whether a cell is what people and their programs write for no choice. "Nan" is not, as it is a name. */
export const isNoChoice = (cell: Cell | undefined): boolean =>
  /^([-–—]*|#?n\/a|none|null|no[ _-]?(pref(erence)?|choice)s?)$/i.test(textOf(cell)) ||
  /^(nan|NaN|NA)$/.test(textOf(cell));

/** Whether a cell could be a key from a database or a position. */
export function isKey(cell: Cell | undefined): boolean {
  const value = roughNumber(cell);
  return Number.isInteger(value) && value >= 0;
}
