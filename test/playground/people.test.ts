// The rules by which people are placed, from the page's own controls.
import { describe, expect, test } from 'vitest';
import { useServer } from '../http/support.js';
import {
  click,
  download,
  expectResults,
  hasChromium,
  openFiles,
  results,
  tableBox,
  typeProblem,
  useBrowser,
} from './support.js';

const server = useServer();
const form = (...lines: string[]) => ['Pupil,First choice,Second choice,Third choice', ...lines].join('\n');

describe.runIf(hasChromium)('in Chromium', () => {
  const open = useBrowser();

  test('the first screen has none of these controls, and ranked choices bring a goal, a draw and a why not', async () => {
    const page = await open(server.url);
    await results(page);
    expect(await page.locator('.panel :is(select, input[type=text]):visible').count()).toBe(5);
    // The least total gives everyone their second choice or better. Two first choices cost Cy his third.
    await typeProblem(page, form('Ada,Kiln,Loom,', 'Bo,Loom,Yarn,', 'Cy,Kiln,Loom,Yarn'));
    await page.getByLabel('Points by choice').fill('1,2,9');
    await expectResults(page, /Least total 5 .*1st choice: 1 /);
    await page.getByLabel('What counts most').selectOption('Most first choices');
    await expectResults(page, /more people their first choice.*Total 11 .*1st choice: 2 3rd choice: 1 /);
    await page.getByLabel('Whose wish').fill('cy');
    await expectResults(page, /Which wish .*Cy.*Kiln.*Ada/);
    await page.getByLabel('Ties are drawn by').fill('spring term');
    await results(page);
    expect(JSON.parse(String(await download(page, 'Download bundle'))).answer.draw).toBe('spring term');
  });

  test('a column of marks makes it a stable matching, with cutoffs', async () => {
    const page = await open(server.url);
    await typeProblem(page, 'Pupil,Mark,First choice,Second choice\nAda,61,Kiln,Loom\nBo,78,Kiln,Loom');
    await results(page);
    await page.getByLabel('Each row: at most').fill('2');
    await page.getByLabel('Places go by the column').fill('Mark');
    await page.getByLabel('Who comes first').selectOption('The highest');
    await expectResults(page, /Proven stable .*Kiln 1 of 1 Bo 1st choice Full\. The last one in had 78/);
    await page.getByText('not used in this kind of match: Each row: at most').waitFor();
    await page.getByLabel('Whose wish').fill('Ada');
    await expectResults(page, /Which wish .*78/);
  });

  test('a club runs with its least number or not at all, and sizes fill a column', async () => {
    const page = await open(server.url);
    await typeProblem(page, form('Ada,Kiln,Loom,Yarn', 'Bo,Kiln,Yarn,Loom', 'Cy,Loom,Kiln,Yarn'));
    await page.getByLabel('Each column: at least').fill('2');
    await page.getByLabel('Each column: at most').fill('3');
    await page.getByLabel('A column with too few').selectOption('Does not run');
    await expectResults(page, /Least total 4 .*Kiln 3 of 3 .*Loom 0 of 3 Closed/);

    await typeProblem(page, 'Job,Hours,Ana,Ben\nRoof,6.5,1,4\nDoor,2,1,2\nWall,1,1,9');
    await page.getByLabel('Each column: at most').fill('7.5');
    await click(page, /capacity each/);
    await expectResults(page, /Least total 4 .*Ana 7.5 of 7.5 .*Ben 2 of 7.5 /);
    await page.getByLabel('As low as can be').check();
    await expectResults(page, /lower greatest load.*Greatest load 6.5 /);
  });

  test('two tables of scores are added with their weights', async () => {
    const page = await open(server.url);
    await page.getByLabel('Greatest total').check();
    await openFiles(
      page,
      ['fit.csv', 'Paper,Ana,Ben,Chi\nP1,5,4,0\nP2,4,5,0\n'],
      ['bids.csv', 'Paper,Ana,Ben,Chi\nP1,0,1,0\nP2,1,0,0'],
    );
    await click(page, 'More scores');
    await page.getByLabel('Weight of each table').fill('1,3');
    await expectResults(page, /Greatest total 14 /);
    expect(String(await download(page, 'Download CSV'))).toMatch(/^Paper,/);
  });

  test('after a drop-out the fewest changes are offered, and listed', async () => {
    const page = await open(server.url);
    const [ada, ...others] = ['Ada,1,9,9', 'Bo,1,2,9', 'Cy,9,1,2'];
    await typeProblem(page, ['Pupil,Kiln,Loom,Yarn', ada, ...others].join('\n'));
    await expectResults(page, /Least total 5 /);
    await tableBox(page).fill(['Pupil,Kiln,Loom,Yarn', ...others].join('\n'));
    await expectResults(page, /Least total 2 .*2 rows would move/);
    await click(page, 'Make the fewest changes');
    await expectResults(page, /Total 4 .*1 earlier pair dropped, and 0 added .*Ada Kiln –/);
  });
});
