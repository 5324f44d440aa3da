import { strToU8, zipSync } from 'fflate';
import { expect, test } from 'vitest';
import {
  context,
  gridOf,
  limited,
  multipart,
  read,
  readProblem,
  refusal,
  sketch,
  upload,
} from './support.js';

const OFFICE = 'http://schemas.openxmlformats.org/officeDocument/2006/relationships';

/** Sheets by their attributes, each with the XML of its rows. */
function workbook(sheets: Record<string, string>, { settings = '', format = '0' } = {}): Buffer {
  const entries = Object.entries(sheets);
  const each = (write: (attributes: string, k: number) => string) =>
    entries.map(([attributes], k) => write(attributes, k)).join('');
  const parts = [
    [
      'xl/workbook.xml',
      `<workbook xmlns:r="${OFFICE}"><sheets>${each((attributes, k) => `<sheet ${attributes} r:id="s${k}"/>`)}</sheets>${settings}</workbook>`,
    ],
    [
      'xl/styles.xml',
      `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="${format}"/></numFmts><cellXfs><xf/><xf numFmtId="164"/></cellXfs></styleSheet>`,
    ],
    [
      'xl/_rels/workbook.xml.rels',
      `<Relationships>${each((attributes, k) => `<Relationship Id="s${k}" Type="${OFFICE}/${attributes.includes('Chart') ? 'chart' : 'work'}sheet" Target="s${k}.xml"/>`)}</Relationships>`,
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
const oneSheet = (rows: string, more = {}) => workbook({ 'name="S"': rows }, more);
const text = (words: string) => `<c t="inlineStr"><is><t>${words}</t></is></c>`;
const ofWords = (rows: string[][]) => rows.map((cells) => `<row>${cells.map(text).join('')}</row>`).join('');

test('the one visible sheet with numbers is read', async () => {
  const notes = '<row r="1"><c r="A1" t="inlineStr"><is><t>Read me</t></is></c></row>';
  const bytes = workbook({
    'name="Old" state="hidden"': numbers(9),
    'name="Notes"': notes,
    'name="Costs"': numbers(2),
    'name="Empty"': '',
    'name="Chart"': '',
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
  ['<c r="B2" t="str"><f>A1</f></c>', 'never calculated'],
  ['<c r="B2"><v>-9007199254740993</v></c>', 'Cell B2 is -9007199254740993'],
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

test.each([
  ['<c r="B1"><f>A1-A1</f><v>0</v></c>', 0],
  ['<c r="B1" t="str"><f>""</f><v></v></c>', null],
])('%s is a result only if a spreadsheet stored it', async (cell, value) => {
  const rows = `${row(`${cell}<c r="C1"><v>1.5</v></c>`)}`;
  expect(gridOf(await read(oneSheet(rows, { settings: '<calcPr calcId="191029"/>' })))).toEqual([
    [1.234, value, 1.5],
  ]);
  for (const settings of ['<calcPr calcId="124519" fullCalcOnLoad="1"/>', ''])
    expect(await refusal(read(oneSheet(rows, { settings })))).toContain('never calculated');
});

test.each([
  ['yyyymmdd', true],
  ['[$-409]ddmmmyy;@', true],
  ['hhmmss.00', true],
  ['yyyy&quot;年&quot;m&quot;月&quot;', true],
  ['0.0&quot; days&quot;', false],
  ['General\\ \\m', false],
  ['[Red]#,##0.00E+00', false],
])('a number in the format %s is a date: %s', async (format, isDate) => {
  const bytes = oneSheet(
    `${row('<c r="B1" s="1"><v>46027</v></c>')}<row r="2"><c><v>1.5</v></c><c><v>2</v></c></row>`,
    { format },
  );
  if (isDate)
    expect(await refusal(read(bytes, 'header=false&index=false'))).toContain(
      'Cell B1 is "2026-01-05", which is a date',
    );
  else expect(gridOf(await read(bytes))[0]).toEqual([1.234, 46027]);
});

test('times are labels, cells need no address, and text may look like one', async () => {
  const times = [0.375, 0.4305555555555555, 1.5].map((days) => `<c s="1"><v>${days}</v></c>`).join('');
  const rows = `<row><c/>${times}</row><row r="3">${text('r = "0.8" or r="XFD999999"')}<c r="C3"><v>1</v></c><c><v>2</v></c></row>`;
  expect(sketch(await read(oneSheet(rows, { format: '[h]:mm' })))).toBe(
    '09:00 10:20 36:00|r = "0.8" or r="XFD999999" - 1 2',
  );
});

test('one workbook can hold choices and their side tables', async () => {
  const bytes = workbook({
    'name="Form"': ofWords([
      ['Name', '1st', '2nd'],
      ['Ida', 'a', 'b'],
    ]),
    'name="colTable"': ofWords([
      ['Club', 'max'],
      ['b', '3'],
      ['a', '1'],
    ]),
  });
  const send = async (part: string) =>
    readProblem(
      await multipart(
        [
          ['data', bytes],
          [part, bytes],
        ],
        'sheet=Form',
      ),
      context,
    );
  expect(sketch(await send('colTable'))).toBe('b≤3 a≤1|Ida 2 1');
  expect(await refusal(send('rowTable'))).toContain('Which one is to be read?');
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
