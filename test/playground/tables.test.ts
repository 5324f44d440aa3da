// Whole jobs, from a visitor's files to a result that they can use.
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import type { Route } from 'playwright-core';
import readWorkbook from 'read-excel-file/node';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { COURIERS } from '../cli/support.js';
import { SQUARE } from '../client/support.js';
import { useServer } from '../http/support.js';
import { encodeNpy } from '../support/npy.js';
import {
  click,
  download,
  expectResults,
  hasChromium,
  openFiles,
  paste,
  results,
  tableBox,
  typeProblem,
  useBrowser,
} from './support.js';

const server = useServer();
const example = (path: string): [string, Buffer] => [path.split('/')[1], readFileSync(`examples/${path}`)];
const EDGES = '0,1,5\n1,0,3\n1,1,2\n0,0,9\n';

test('a workbook is made only of an answer that is proven', async () => {
  const answer = await (await server.post('/v1/assignment', SQUARE)).json();
  const statusOf = async (claim: object) =>
    (await server.post('/playground/workbook', { problem: SQUARE, answer: claim })).status;
  expect(await statusOf(answer)).toBe(200);
  expect(await statusOf({ ...answer, total: 0 })).toBe(400);
  expect(await statusOf({ ...answer, warnings: 7 })).toBe(400);
});

describe.runIf(hasChromium)('in Chromium', () => {
  const open = useBrowser();

  test('a teacher goes from the export of a form to lists for each club, in every form', async () => {
    const page = await open(server.url);
    await openFiles(page, example('class/choices.csv'));
    await expectResults(page, /13 of 18 rows \(Pupil\) have no pair .*room for 5 in all/);
    await click(page, 'Let each column take up to 4');
    await expectResults(page, /Least total \d+ Pairs 18 .*Who gets what/);
    await page.locator('input[type=file]').last().setInputFiles('examples/class/clubs.csv');
    await click(page, 'Limits or details of each column');
    await page.getByLabel('Points by choice').fill('1,2,4');
    await expectResults(
      page,
      /^18 pupils .*Not used: Timestamp.*Least total 25 .*By Club 1st choice: \d+ .*Pottery \d of 3 /,
    );

    const shown = await page.locator('.groups > li').evaluateAll((groups) =>
      groups.flatMap((group) => {
        const [club, ...pupils] = [...group.querySelectorAll('bdi')].map((name) => name.textContent);
        return pupils.map((pupil) => `${pupil},${club}`);
      }),
    );
    const pairsOf = (lines: unknown[][]) =>
      lines
        .slice(1)
        .map(([row, col]) => `${row},${col}`)
        .sort();
    const cellsOf = (text: string, separator: string) =>
      text
        .trim()
        .split(/\r?\n/)
        .map((line) => line.split(separator));
    shown.sort();
    expect(shown).toHaveLength(18);
    const [{ data }] = await readWorkbook(await download(page, 'Download workbook'));
    expect(data[0].slice(0, 2)).toEqual(['Pupil', 'Club']);
    expect(pairsOf(data)).toEqual(shown);
    expect(pairsOf(cellsOf(String(await download(page, 'Download CSV')), ','))).toEqual(shown);
    const bundle = JSON.parse(String(await download(page, 'Download bundle')));
    expect(await (await server.post('/v1/verify', bundle)).json()).toMatchObject({ valid: true });
    await page.context().grantPermissions(['clipboard-read']);
    await click(page, 'Copy');
    expect(pairsOf(cellsOf(await page.evaluate(() => navigator.clipboard.readText()), '\t'))).toEqual(shown);
  });

  test('a chair opens three files at once, and a quota leaves the pictures out', async () => {
    const page = await open(server.url);
    await page.getByLabel('Greatest total').check();
    await openFiles(
      page,
      ...['conflicts', 'scores', 'reviewers'].map((name) => example(`conference/${name}.csv`)),
    );
    await expectResults(page, /What does reviewers.csv hold/);
    await click(page, 'Limits or details of each row');
    await click(page, 'Pairs that are not allowed');
    await expectResults(page, /reviewers.csv: /);
    await page.getByLabel('reviewers.csv holds').selectOption('colTable');
    await page.getByLabel('Each row: at least').fill('two');
    await expectResults(page, /Each row: at least: .*"two"/);
    await page.getByLabel('Each row: at least').fill('2');
    await expectResults(
      page,
      /Each paper gets 2.* 3 pairs are ruled out.*Greatest total 11 Pairs 16 .*Try to beat it/,
    );
    await click(page, 'Add one on Institution');
    await page.getByText('It counts once you type a number').waitFor();
    await page.getByLabel('Pairs with Institution').selectOption('East');
    await page.getByLabel('Counted').selectOption('In all');
    await page.getByLabel('At most', { exact: true }).fill('2');
    await expectResults(page, /Institution is East .*at most 2.*Reviewer E 2 of 3 .*cannot show quotas/);
    expect(await page.locator('.heat-table').count()).toBe(0);
  });

  test('cells from a spreadsheet take the place of the example, and can be paired within one group', async () => {
    const page = await open(server.url);
    await tableBox(page).click();
    await paste(page, '\tA\tB\t"C, ""c"""\r\nA\t\t1\t2\r\nB\t1\t\t3\r\n"C, ""c"""\t2\t3\t\r\n');
    await click(page, 'One group');
    await expectResults(page, /Least total 1 Pairs 1 .*1 of 3 members has no pair .*C, "c"\. .*A B 1/);
    await click(page, 'Copy');
    expect(await page.evaluate(() => navigator.clipboard.readText())).toMatch(
      /^\w+\t\w+\tvalue\s+A\tB\t1\s+"C, ""c"""/,
    );
  });

  test('a limit needs no other setting, and values that differ never look equal', async () => {
    const page = await open(server.url);
    await typeProblem(page, ',x,y,z\na,1.00000001,9,9\nb,9,1.00000002,9\nc,9,9,8');
    await page.getByText('More rules').click();
    await page.getByLabel('Worst value allowed').fill('5');
    await expectResults(page, /worse than 5.*a x 1\.00000001 b y 1\.00000002 c no pair /);
  });

  test('questions have buttons, whose answers do not pass to the next table', async () => {
    const page = await open(server.url);
    await typeProblem(page, EDGES);
    expect(await results(page)).not.toMatch(/layout=/);
    await click(page, 'Each line is a pair');
    await page.getByLabel('Greatest total').check();
    await page.getByText('More rules').click();
    await page.getByLabel('How many pairs').selectOption('Any number');
    await expectResults(page, /Greatest total 11 .*One pair on each line/);
    await tableBox(page).press('Control+A');
    await paste(page, ',x,y\na,-1,-2\nb,-4,-3');
    await expectResults(page, /Greatest total −4 Pairs 2 .*A grid of values/);
    await typeProblem(page, EDGES.replace('9', '19'));
    await click(page, 'Use those of the last one');
    await expectResults(page, /Greatest total 21 /);

    const sheetOf = (sheet: string, value: number) => ({
      sheet,
      data: [
        ['', 'x', 'y'],
        ['a', value, 0],
        ['b', 0, 1],
      ],
    });
    await openFiles(page, [
      'days.xlsx',
      await writeWorkbook([sheetOf('Mon "a"', 1), sheetOf('Tue, late', 7)]).toBuffer(),
    ]);
    await click(page, 'No: it is a new problem');
    await click(page, 'Tue, late');
    await expectResults(page, /Greatest total 8 /);

    await typeProblem(page, ',x,y,z\na,yes,if need be,no\nb,yes,no,no\nc,no,yes,if need be');
    await click(page, 'A matrix');
    for (const [word, value] of [
      ['yes', '2'],
      ['if need be', '1'],
      ['no', '0'],
    ]) {
      const field = page.getByRole('group', { name: `"${word}"` }).getByRole('textbox');
      await results(page);
      await field.fill(value);
      await field.press('Enter');
    }
    await expectResults(page, /Greatest total 4 /);
  });

  test('files are opened or dropped, with all their fields, and JSON keeps its own goal', async () => {
    const page = await open(server.url);
    await openFiles(page, ['costs.npy', encodeNpy([Float32Array.of(4, Infinity, 2, 3)], [2, 2])]);
    await expectResults(page, /total 7 /);
    const fields = {
      rowLoad: { max: 2 },
      colPenalty: 1,
      locked: [[0, 0]],
      forbidden: [[1, 1]],
      limit: 3,
      size: 2,
    };
    await openFiles(page, ['problem.json.gz', gzipSync(JSON.stringify({ ...SQUARE, ...fields }))]);
    await expectResults(page, /5 for the pairs and 1 in penalties.*total 6 .*has a dual too/);
    await openFiles(page, ['weights.json.gz', gzipSync(JSON.stringify({ ...SQUARE, type: 'max-weight' }))]);
    await expectResults(page, /Greatest total 11 /);
    expect(await page.getByLabel('Greatest total').isChecked()).toBe(true);
    await openFiles(page, ['old.csv', Buffer.from(COURIERS.replace('Deli', 'Café'), 'latin1')]);
    await click(page, 'Café');
    await expectResults(page, /Least total 5 .*Café/);

    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['8\t9\n9\t20\n'], 'cells.tsv'));
      return transfer;
    });
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await expectResults(page, /total 18 /);
  });

  test('a slip in a name is asked about, and the answer can be taken back', async () => {
    const page = await open(server.url);
    await openFiles(
      page,
      ['scores.csv', 'paper,Katherine,Omar,Li\nP1,9,8,0\nP2,2,7,1\n'],
      ['no.csv', 'paper,reviewer\nP1,Katharine\n'],
    );
    await click(page, 'Pairs that are not allowed');
    await page.getByLabel('Greatest total').check();
    await expectResults(page, /no.csv: Line 2 .*"Katharine"/);
    await click(page, /^Katherine/);
    await expectResults(page, /1 pair is ruled out.*Greatest total 10 /);
    await click(page, 'Take back “Katherine”');
    await click(page, 'Nobody here');
    await expectResults(page, /Greatest total 16 /);
  });

  test('a second file may be a table of places, whose columns can be named, and nothing is lost by a slip', async () => {
    const page = await open(server.url);
    await openFiles(page, [
      'form.csv',
      'Name,First choice,Second choice\nAda,Kiln,Loom\nBo,Kiln,Loom\nCy,Kiln,Loom\n',
    ]);
    await expectResults(page, /1 of 3 rows/);
    await openFiles(page, ['clubs.csv', 'Club,Chairs\nKiln,2\nLoom,1\n']);
    await expectResults(page, /Is clubs.csv a table of places .*for form.csv/);
    await click(page, 'Limits or details of each column');
    await page.getByText('How to read clubs.csv').click();
    await page.getByRole('group', { name: 'Side tables' }).getByLabel('Column of capacities').fill('Chairs');
    await expectResults(page, /Least total 4 Pairs 3 /);

    await page.getByLabel('Example').selectOption('Room-mates');
    await tableBox(page).click();
    await paste(page, COURIERS);
    await expectResults(page, /Least total 5 /);
    await click(page, 'Undo');
    await expectResults(page, /Least total 4 Pairs 3 /);

    await openFiles(page, ['blank.csv', '']);
    await expectResults(page, /blank.csv is empty/);
    await openFiles(page, example('files/couriers.xlsx'));
    await expectResults(page, /Least total 30 /);
    await tableBox(page).press('Space');
    await click(page, 'Undo');
    await expectResults(page, /Least total 30 /);
  });

  test('a line that was left out of one file is not left out of the next', async () => {
    const page = await open(server.url);
    const form = (...lines: string[]) => ['Name,First choice,Second choice', ...lines].join('\n');
    await openFiles(page, ['form.csv', form('Ada,Kiln,Loom', 'Bo,Loom,Kiln', 'Ada,Loom,Kiln')]);
    await page.getByLabel('Each column: at most').fill('2');
    await page.getByText('How to read the table').click();
    await page.getByLabel('Rows to leave out').fill('2');
    await expectResults(page, /Pairs 2 /);
    await openFiles(page, ['clean.csv', form('Bo,Loom,Kiln', 'Ada,Loom,Kiln', 'Cy,Kiln,Loom')]);
    await click(page, 'Use those of the last one');
    await expectResults(page, /Least total 3 Pairs 3 /);
  });

  test('wishes that cannot all be met give the list, with who is left', async () => {
    const page = await open(server.url);
    await typeProblem(page, 'Name,First choice,Second choice\nAda,Kiln,\nBo,Kiln,\nCy,Loom,Yarn\n');
    await expectResults(
      page,
      /Pairs 2 .*1 of 3 rows .*left out: (Ada|Bo)\..*No solution has a place for everyone.*Who gets what/,
    );
  });

  test('a large binary matrix is solved and checked, and any name can be found', async () => {
    const size = 500;
    const cells = new Float32Array(size * size).fill(3);
    for (let row = 0; row < size; row++) cells[row * size + ((7 * row) % size)] = 1;
    const page = await open(server.url);
    await openFiles(page, ['large.npy', encodeNpy([cells], [size, size])]);
    await expectResults(page, /Proven optimal.* Least total 500 Pairs 500 .*Show more here.*pictures stop/);
    await page.getByLabel('Find a name').fill('row 499');
    await expectResults(page, /Value row 499 column 493 1 Why not/);
    await page.getByLabel('Find a name').fill('nobody');
    await expectResults(page, /No name here holds “nobody”/);
  });

  test('what is typed outlives a reload, another page and the examples, and a lost file is asked for', async () => {
    const page = await open(server.url);
    await typeProblem(page, COURIERS);
    await page.getByLabel('Greatest total').check();
    await page.getByLabel('Example').press('ArrowUp');
    await expectResults(page, /Step 1 of/);
    await page.getByLabel('Example').press('ArrowDown');
    await expectResults(page, /Greatest total 11 /);
    await page.goto(`${server.url}/playground/icon.svg`);
    await page.goBack();
    await page.reload();
    await expectResults(page, /Greatest total 11 /);
    expect(await tableBox(page).inputValue()).toBe(COURIERS);

    await openFiles(page, example('files/couriers.xlsx'));
    await click(page, 'No: it is a new problem');
    await page.getByLabel('Least total').check();
    await expectResults(page, /Least total 30 /);
    await page.reload();
    await expectResults(page, /^\? Open couriers.xlsx again/);
    await page.locator('.results input[type=file]').setInputFiles('examples/files/couriers.xlsx');
    await expectResults(page, /Least total 30 /);
  });

  test('a hung, lost or limited request takes the old result away, and can be tried again', async () => {
    const page = await open(server.url);
    await expectResults(page, /total 38 /);
    await page.clock.install();
    let handle = (_route: Route): unknown => undefined;
    await page.route('**/playground/solve*', (route) => handle(route));
    await typeProblem(page, COURIERS);
    await page.getByText('Solving and checking').waitFor();
    expect(await page.locator('.results').innerText()).not.toMatch(/38|Proven/);
    await click(page, 'Stop');
    await expectResults(page, /Stopped/);
    expect(await page.locator('.results:focus').count()).toBe(1);
    await Promise.all([page.waitForRequest('**/playground/solve*'), click(page, 'Try again')]);
    await page.clock.fastForward(120_000);
    await expectResults(page, /did not answer in time/);

    const limited = {
      status: 429,
      headers: { 'retry-after': '9' },
      json: { code: 'rate_limited', detail: 'Too many.' },
    };
    for (const [next, words] of [
      [(route: Route) => route.abort(), /connection was lost/],
      [(route: Route) => route.fulfill(limited), /slow down .*Wait 9 s/],
      [(route: Route) => route.continue(), /Least total 5 /],
    ] as const) {
      handle = next;
      await page.getByRole('button', { name: 'Try again' }).press('Enter');
      await expectResults(page, words);
    }
    expect(await page.locator('.results:focus').count()).toBe(1);
  });
});
