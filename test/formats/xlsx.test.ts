import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readProblem } from '../../src/formats/index.js';
import { gridOf, limited, read, refusal, upload } from './support.js';

const OFFICE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** Sheets by their attributes, each with the XML of its rows. */
function workbook(sheets: Record<string, string>): Buffer {
  const entries = Object.entries(sheets);
  const each = (write: (attributes: string, k: number) => string) =>
    entries.map(([attributes], k) => write(attributes, k)).join('');
  const parts = [
    [
      'xl/workbook.xml',
      `<workbook xmlns:r="${OFFICE}"><sheets>${each((attributes, k) => `<sheet ${attributes} r:id="s${k}"/>`)}</sheets></workbook>`,
    ],
    [
      'xl/_rels/workbook.xml.rels',
      `<Relationships>${each((_, k) => `<Relationship Id="s${k}" Type="${OFFICE}/worksheet" Target="s${k}.xml"/>`)}</Relationships>`,
    ],
    ...entries.map(([, rows], k) => [
      `xl/s${k}.xml`,
      `<worksheet xmlns:r="${OFFICE}"><sheetData>${rows}</sheetData></worksheet>`,
    ]),
  ];
  return Buffer.from(zipSync(Object.fromEntries(parts.map(([name, xml]) => [name, strToU8(xml)]))));
}

const row = (second: string) => `<row r="1"><c r="A1"><v>1.234</v></c>${second}</row>`;
const numbers = (value: number) => row(`<c r="B1"><v>${value}</v></c>`);
const oneSheet = (rows: string) => workbook({ 'name="S"': rows });

test('the one visible sheet with numbers is read', async () => {
  const notes = '<row r="1"><c r="A1" t="inlineStr"><is><t>Read me</t></is></c></row>';
  const bytes = workbook({
    'name="Old" state="hidden"': numbers(9),
    'name="Notes"': notes,
    'name="Costs"': numbers(2),
    'name="Empty"': '',
  });
  expect(gridOf(await read(bytes))).toEqual([[1.234, 2]]);
});

test('of several sheets with numbers, one must be named', async () => {
  const bytes = workbook({ 'name="2024"': numbers(4), 'name="2025"': numbers(5) });
  expect(await refusal(read(bytes))).toMatch(/ambiguous_input.*"2024" and "2025".*sheet=/);
  expect(gridOf(await read(bytes, 'sheet=2025'))).toEqual([[1.234, 5]]);
  expect(await refusal(read(bytes, 'sheet=2026'))).toContain('no sheet named "2026"');
});

test('a formula gives its stored result', async () => {
  expect(gridOf(await read(oneSheet(row('<c r="B1"><f>A1*2</f><v>2.468</v></c>'))))).toEqual([
    [1.234, 2.468],
  ]);
});

test.each([
  ['<c r="B2" t="e"><f>1/0</f><v>#DIV/0!</v></c>', 'Cell B2 is "#DIV/0!"'],
  ['<c t="e" r="B2"><v>#N/A</v></c>', 'Cell B2 is "#N/A"'],
  ['<c r="B2"><f>A1</f><v></v></c>', 'never calculated'],
  ['<c r="B2"><f t="shared" si="0"/></c>', 'never calculated'],
  ['<c r="B2" t="b"><v>1</v></c>', 'Cell B2 is "TRUE"'],
])('%s is not taken for an empty cell', async (cell, message) => {
  expect(
    await refusal(read(oneSheet(`${numbers(2)}<row r="2"><c r="A2"><v>3</v></c>${cell}</row>`))),
  ).toContain(message);
});

test.each([
  ['<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>', 'too_large'],
  ['<row r="999999999"><c r="A999999999"><v>1</v></c></row>', 'address that is not valid'],
  ['<row r="2"><c x:r="ZZZZZZZ2"><v>1</v></c></row>', 'address that is not valid'],
  [`<row r="2"><c r="XFD2"><v>1</v></c></row>${'<row/>'.repeat(1000)}`, 'too_large'],
  ['<row r="2"><c><v>', 'invalid_input: The workbook cannot be read'],
])('a sheet that would fill the heap, or is broken, is refused (%#)', async (rows, message) => {
  expect(await refusal(read(oneSheet(numbers(2) + rows)))).toContain(message);
});

test('the limit holds for what the zip unpacks to, not for what it declares', async () => {
  const bytes = oneSheet(numbers(2) + ' '.repeat(3e6));
  bytes.writeUInt32LE(100, bytes.indexOf('xl/s0.xml') - 8);
  expect(await refusal(readProblem(upload(bytes), limited({ bodyBytes: 1e6 })))).toContain(
    'too_large: The workbook unpacks to more than 1000000',
  );
});

test('a workbook that is cut off is refused', async () => {
  const bytes = oneSheet(numbers(2));
  const dataEnd = bytes.indexOf('PK\x01\x02');
  for (let length = 5; length < dataEnd; length += 7)
    expect(await refusal(read(bytes.subarray(0, length)))).toMatch(/^(invalid_input|unsupported_format)/);
});
