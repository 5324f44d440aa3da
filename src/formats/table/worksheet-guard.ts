// The workbook library fills in every cell up to the farthest address, and reads an error or an uncalculated
// formula as an empty cell, which here would silently forbid a pair. So its input is measured and mended first.
import { invalid } from '../resolve/faults.js';
import { columnLetters, columnNumber, UNCALCULATED } from './sheet.js';
import { checkCellCount } from './workbook.js';

const UNNUMBERED_ROW = /<(?:[^\s<>:/]{1,99}:)?row\b(?!\s+r=["']0*[1-9])/;
/**
 * This matches an attribute r, and captures its letters and digits if it is a valid address. The two namespaces
 * that files call r are passed over.
 */
const ADDRESS =
  /[\s:"']r\s*=\s*(["'])(?!http:\/\/(?:schemas\.openxmlformats\.org\/officeDocument\/2006|purl\.oclc\.org\/ooxml\/officeDocument)\/relationships\1)(?:([A-Z]{0,3})(\d{1,7})\1)?/;
const ROW_OR_ADDRESS = new RegExp(`${UNNUMBERED_ROW.source}|${ADDRESS.source}`, 'g');

/** Returns at least the number of cells that the library will make. Any attribute named r counts, wherever it stands. */
export function cellsSpanned(xml: string, checkpoint: () => void): number {
  let rows = 0;
  let columns = 1;
  let unnumberedRows = 0;
  let steps = 0;
  for (const [found, , letters, digits] of xml.matchAll(ROW_OR_ADDRESS)) {
    if (++steps % 16_384 === 0) checkpoint();
    if (found.endsWith('row')) unnumberedRows++;
    else if (digits === undefined)
      throw invalid(
        'The workbook has a cell address that is not valid. Open it in a spreadsheet and save it again.',
      );
    else {
      rows = Math.max(rows, Number(digits));
      columns = Math.max(columns, columnNumber(letters));
    }
  }
  // Rows without a number follow the last one that has one, and an empty row weighs as much as a few cells.
  return (rows + unnumberedRows) * (columns + 4);
}

const ERROR_TYPE = /(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(?=["'])/g;
/** This captures a cell's prefix and address, and its stored result if it has a `v` with an end tag. */
const FORMULA_CELL =
  /<((?:\w+:)?)c\s[^<>]{0,200}?\b(r=["']\w+["'])[^<>]{0,200}>\s*<\1f\b[^<>]{0,200}>(?:[^<>]*<\/\1f>)?\s*(?:<\1v\s*\/>\s*|<\1v>([^<]*)<\/\1v>\s*)?<\/\1c>/g;
const FORMATTING_ONLY = /<c r="\w+"(?: [st]="\w+"){0,2} ?\/>/g;
const EMPTY_ROW = /<row r="\d+"[^<>]{0,300}?(?:\/>|><\/row>)/g;
const ROW_OR_CELL = /<((?:\w+:)?(row|c))(\s[^<>]{0,999}?)?(?=\/?>)/g;
const UNADDRESSED_CELL = /<(?:\w+:)?c(?![^<>]{0,999}\sr\s*=)[\s/>]/;

/** An address is optional, and then a cell follows the one before it, but the library needs one. */
function withAddresses(xml: string): string {
  if (!UNADDRESSED_CELL.test(xml)) return xml;
  let row = 0;
  let column = 0;
  let count = 0;
  return xml.replace(ROW_OR_CELL, (tag: string, name: string, kind: string, attributes = '') => {
    const [, letters, digits] = /\sr\s*=\s*["']([A-Z]{0,3})(\d{1,7})["']/.exec(attributes) ?? [];
    row = digits ? Number(digits) : row + Number(kind === 'row');
    column = kind === 'row' ? 0 : letters ? columnNumber(letters) : column + 1;
    checkCellCount(++count);
    return digits
      ? tag
      : `<${name} r="${kind === 'row' ? '' : columnLetters(column - 1)}${row}"${attributes}`;
  });
}

/**
 * Whether the formulas' results are only placeholders. A program that cannot calculate stores 0 or nothing, and asks
 * the spreadsheet to calculate on loading, or has no word on calculation at all.
 */
export function awaitsCalculation(workbook: string, sheet: string): boolean {
  const settings = /<(?:\w+:)?calcPr\b[^<>]{0,500}/.exec(workbook)?.[0];
  if (settings === undefined)
    return ![...sheet.matchAll(FORMULA_CELL)].some(([, , , result = '']) => !/^0?$/.test(result));
  return /fullCalcOnLoad=["'](1|true)|calcId="124519".*calcOnSave="0"/.test(settings);
}

/**
 * Turns errors and uncalculated formulas into text, which is refused, by its address, only where a value must be.
 * Drops cells that hold only formatting, which can run to the sheet's last row.
 */
export function mended(sheet: string, hasPlaceholders: boolean): string {
  const uncalculated = (cell: string, prefix: string, address: string, result?: string): string => {
    const isEmptyText = /^[^>]*\bt=["']str/.test(cell) && /<(\w+:)?v\b/.test(cell);
    const isKnown = result ? !(hasPlaceholders && Number(result) === 0) : isEmptyText && !hasPlaceholders;
    return isKnown
      ? cell
      : `<${prefix}c ${address} t="str"><${prefix}v>${UNCALCULATED}</${prefix}v></${prefix}c>`;
  };
  return (
    withAddresses(sheet)
      .replace(ERROR_TYPE, '$1str')
      .replace(FORMULA_CELL, uncalculated)
      .replace(FORMATTING_ONLY, '')
      .replace(EMPTY_ROW, '')
      // Equals signs in text are escaped, so that r = "0.8" in a note cannot pass for an address.
      .replace(/>[^<>=]*=[^<]*/g, (text) => text.replaceAll('=', '&#61;'))
  );
}

/** The library knows a date format only if marks stand between its parts, which `yyyymmdd` lacks. */
export function withPlainDates(styles: string): string {
  return styles.replace(
    /(\bformatCode=)("[^"<]{0,999}"|'[^'<]{0,999}')/g,
    (all: string, name: string, quoted: string) => {
      const code = quoted
        .slice(1, -1)
        .replaceAll('&quot;', '"')
        .replace(/&#?\w+;/g, ' ')
        .replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general/gi, ' ')
        .replace(/(s\]?)[.,]0+/gi, '$1');
      return /[ymdhs]/i.test(code) && !/[0#?]/.test(code) ? `${name}"yyyy-mm-dd"` : all;
    },
  );
}
