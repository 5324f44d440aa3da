// The workbook library fills in every cell up to the farthest address, and reads an error or an uncalculated
// formula as an empty cell, which here would silently forbid a pair. So its input is measured and mended first.
import { heapAllowance } from '../heap-watch.js';
import { invalid, tooLarge } from '../resolve/faults.js';

const MOST_WORKBOOK_CELLS = Math.min(10_000_000, Math.floor(heapAllowance() / 32));

const UNNUMBERED_ROW = /<(?:[^\s<>:/]{1,99}:)?row\b(?!\s+r=["']0*[1-9])/;
/** Its letters and digits are missing unless it is valid. The two namespaces that files call r are passed over. */
const ADDRESS =
  /[\s:"']r\s*=\s*(["'])(?!http:\/\/(?:schemas\.openxmlformats\.org\/officeDocument\/2006|purl\.oclc\.org\/ooxml\/officeDocument)\/relationships\1)(?:([A-Z]{0,3})(\d{1,7})\1)?/;
const ROW_OR_ADDRESS = new RegExp(`${UNNUMBERED_ROW.source}|${ADDRESS.source}`, 'g');

function columnNumber(letters: string): number {
  let number = 0;
  for (let at = 0; at < letters.length; at++) number = 26 * number + letters.charCodeAt(at) - 64;
  return number;
}

/** At least the number of cells that the library will make. Any attribute named r counts, wherever it stands. */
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

export function checkCellCount(count: number): void {
  if (count <= MOST_WORKBOOK_CELLS) return;
  throw tooLarge(
    `The workbook's sheets span more than ${MOST_WORKBOOK_CELLS} cells, which is the limit. Delete stray cells far from the table, or save it as CSV.`,
  );
}

const ERROR_TYPE = /(<(?:\w+:)?c\s[^<>]{0,200}?\bt=["'])e(?=["'])/g;
const UNCALCULATED =
  /<((?:\w+:)?)c\s(?![^<>]{0,200}\bt=["']str)[^<>]{0,200}?\b(r=["']\w+["'])[^<>]{0,200}>\s*<\1f\b[^<>]{0,200}>(?:[^<>]*<\/\1f>)?\s*(?:<\1v\s*\/>\s*|<\1v><\/\1v>\s*)?<\/\1c>/g;

const FORMATTING_ONLY = /<c r="\w+"(?: [st]="\w+"){0,2} ?\/>/g;
const EMPTY_ROW = /<row r="\d+"[^<>]{0,300}?(?:\/>|><\/row>)/g;

/**
 * Turns errors and uncalculated formulas into text, which is refused, by its address, only where a value must be.
 * Drops cells that hold only formatting, which can run to the sheet's last row.
 */
export function mended(xml: string): string {
  return xml
    .replace(ERROR_TYPE, '$1str')
    .replace(UNCALCULATED, '<$1c $2 t="str"><$1v>=(formula that was never calculated)</$1v></$1c>')
    .replace(FORMATTING_ONLY, '')
    .replace(EMPTY_ROW, '');
}
