import { fileURLToPath } from 'node:url';

import { build } from 'esbuild';

import { describe, expect, test } from 'vitest';

import { EXAMPLES } from '../../src/playground/solve/examples.js';
import { COURIERS } from '../cli/support.js';
import { SQUARE } from '../client/support.js';
import { ownServer, useServer } from '../http/support.js';
import { click, expectResults, hasChromium, results, tableBox, typeProblem, useBrowser } from './support.js';

const server = useServer();

test('the page comes with a strict policy, and is not sent again to a browser that has it', async () => {
  const { headers } = await server.get('/');
  expect(headers.get('content-security-policy')).toMatch(/^default-src 'none'/);
  expect(headers.get('content-security-policy')).not.toMatch(/unsafe|\*|http/);
  expect((await server.get('/', { 'if-none-match': String(headers.get('etag')) })).status).toBe(304);
});

describe.runIf(hasChromium)('in Chromium', () => {
  const open = useBrowser();

  test('every example ends in a proof', async () => {
    const page = await open(server.url);
    const verdicts: string[] = [];
    for (const { name } of EXAMPLES) {
      await page.getByLabel('Example').selectOption(name);
      await results(page);
      verdicts.push(await page.locator('.banner h2').first().innerText());
    }
    expect(verdicts).toEqual(
      EXAMPLES.map(({ name }) => (name === 'No solution' ? 'Proven to have no solution' : 'Proven optimal')),
    );
  });

  test('by keyboard alone, a changed pair or dual breaks the proof, and says where', async () => {
    const page = await open(server.url);
    await typeProblem(page, COURIERS);
    await expectResults(page, /Proven optimal.* Least total 5 /);
    expect(await page.locator('.graph line.chosen').count()).toBe(3);
    expect(await page.locator('.graph line.tight').count()).toBe(await page.locator('button.tight').count());

    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    while (!(await page.locator('.cell:focus').count())) await press('Tab');
    await press('ArrowDown', 'ArrowRight', 'ArrowRight', 'Enter');
    await expectResults(
      page,
      /Least total 5 .*The proof breaks.*Moped – Market is chosen, but not tight.* Total 9 Bound 5 Gap 4 /,
    );
    await press('Shift+Tab', 'Shift+Tab', 'Enter');
    expect(await results(page)).not.toMatch(/The proof breaks/);
    await press('Tab', 'ArrowDown');
    await expectResults(
      page,
      /The proof breaks.*Bike – Deli is chosen, but not tight: its slack is 1.* Total 5 Bound 4 Gap 1 /,
    );
  });

  test('sums are in the digits of the table, a shown dual can be typed back, and a dropped pair is named in sight', async () => {
    const page = await open(server.url, { viewport: { width: 1280, height: 600 } });
    await typeProblem(page, ',x,y\na,104.50,119.85\nb,89.23,131.07');
    await expectResults(page, /total 209.08 /);
    const [, ...numbers] = /value (\S+) − duals \((\S+) ([+−] \S+)\) = slack (\S+)/.exec(await results(page));
    const [value, row, col, slack] = numbers.map((text) => Number(text.replace('−', '-').replace(' ', '')));
    expect([value, value - row - col - slack]).toEqual([104.5, expect.closeTo(0, 9)]);
    const dual = page.getByLabel('Dual of a');
    const shown = await dual.inputValue();
    await dual.fill('1');
    await expectResults(page, /The proof breaks/);
    await dual.fill(shown);
    await expectResults(page, /Still proven/);

    await page.locator('button.chosen').first().click();
    await expectResults(
      page,
      /The proof breaks Without a – y, there is 1 pair, where 2 .* Total 89.23 worse/,
    );
    const { y, height } = await page.locator('.trial').boundingBox();
    expect(y + height).toBeLessThanOrEqual(600);
  });

  test('the steps set a locked row and column aside', async () => {
    const page = await open(server.url);
    const matrix = [
      [1, 5, 3],
      [5, 1, 4],
      [7, 8, 9],
    ];
    await typeProblem(page, { matrix, locked: [[0, 1]], algorithm: 'hungarian', trace: true });
    await expectResults(page, /Step 1 of .*row 0 – column 0: its row or column is locked/);
    expect(await page.locator('button.barred').count()).toBe(4);
  });

  test('a false answer from the service is shown as false', async () => {
    const page = await open(server.url);
    await page.route('**/playground/solve*', async (route) => {
      const body = (await (await server.post('/playground/solve', SQUARE)).text()).replace(
        '"total":5',
        '"total":4',
      );
      await route.fulfill({ body });
    });
    await typeProblem(page, SQUARE);
    await expectResults(page, /failed its check .*total is 4/);
    expect(await results(page)).not.toMatch(/Who gets what|Download/);
  });

  test('a conflict is marked in both pictures, and a changed ray says what breaks', async () => {
    const page = await open(server.url);
    await page.getByLabel('Example').selectOption('No solution');
    await expectResults(page, /no solution .*Early/);
    expect(await page.locator('th.marked').allInnerTexts()).toEqual([
      'Nurse A',
      'Nurse B',
      'Early',
      'Late',
      'Night',
    ]);
    expect(await page.locator('.vertex.marked').count()).toBe(5);
    await page.getByLabel('Dual of Nurse A').fill('0');
    expect(
      (await results(page)).match(/need of \d+,? and room for \d+/g).map((text) => text.match(/\d+/g).join()),
    ).toSatisfy((counts) => new Set(counts).size === 1);
    await expectResults(page, /no shortage\. Early – Nurse A is allowed, and its duals add up to 1/);
    await click(page, 'Make as many pairs as possible');
    await expectResults(page, /Proven optimal .*1 of 4 rows \(shift\) has no pair/);
  });

  test.each(['hungarian', 'naive'])('the steps of %s are those of its trace', async (algorithm) => {
    const problem = { ...SQUARE, type: 'max-weight' };
    const { trace } = await (
      await server.post('/v1/max-weight', { ...problem, algorithm, trace: true })
    ).json();
    const page = await open(server.url);
    await typeProblem(page, problem);
    await page.getByText('More rules').click();
    await page.getByLabel('Method').selectOption(algorithm);
    for (const { message, matching, rowDuals } of trace) {
      expect(await results(page)).toContain(message);
      expect(await page.locator('button.chosen').count()).toBe(matching.length);
      expect(Number(await page.getByLabel('Dual of row 1').inputValue())).toBe(rowDuals[1]);
      await page.getByRole('button', { name: 'Next' }).press('Enter');
    }
    await expectResults(page, /Greatest total 11 .*The answer\..*Try to beat it/);
  });

  test('bad, empty and larger problems each get their own answer', async () => {
    const page = await open(server.url);
    await typeProblem(page, '{"matrix": [[1, 2], [3]]}');
    await expectResults(page, /matrix\[1\] has 1 value/);
    await typeProblem(page, '{"matrix": [[1]], "matrix": [[2]]}');
    await expectResults(page, /the key "matrix" is repeated/);
    await typeProblem(page, SQUARE.matrix);
    await expectResults(page, /total 5 /);
    await typeProblem(page, { matrix: [] });
    await expectResults(page, /total 0 /);
    await typeProblem(page, { edges: Array.from({ length: 200 }, (_, index) => [index, index, 2]) });
    await expectResults(page, /total 400 .*row 199 column 199/);
    expect(await page.locator('.heat-canvas').count()).toBe(1);
  });

  test('the client sends typed arrays, waits for a job and streams arrivals from a page', async () => {
    const entryPoints = [fileURLToPath(new URL('../../src/client/index.ts', import.meta.url))];
    const { outputFiles } = await build({
      entryPoints,
      bundle: true,
      globalName: 'matchproof',
      write: false,
    });
    const page = await open(server.url);
    const report = await page.evaluate(`(async () => {
      ${outputFiles[0].text}
      const client = new matchproof.MatchproofClient({ url: location.origin });
      const job = await client.submitJob({ matrix: Float32Array.of(4, 1, 2, 3), rows: 2, cols: ['x', 'y'] });
      const session = await client.openSession({ algorithm: 'ranking', offline: [{ id: 'a' }] });
      const matches = [];
      for await (const { match } of session.stream(['p', 'q'].map((id) => ({ id, candidates: ['a'] })))) matches.push(match);
      return [(await job.wait()).total, matches, (await session.certificate()).ratio];
    })()`);
    expect(report).toEqual([3, ['a', null], 1]);
  });

  test('hostile ids stay text', async () => {
    const ids = ['<img src=x onerror=alert(1)>', '"><script>alert(2)</script>', '__proto__'];
    const page = await open(server.url);
    await typeProblem(page, { ...SQUARE, rows: ids, cols: ids, twoSides: true });
    await expectResults(page, /total 5 /);
    await page.locator('button.cell').first().click();
    await expectResults(page, /<img src=x onerror=alert\(1\)> – .* is chosen/);
    expect(await page.locator('thead bdi').allTextContents()).toEqual(ids);
    expect(await page.locator('main img, main script').count()).toBe(0);
  });

  test('a phone never scrolls sideways, a tap only reads, and the colours follow the system', async () => {
    const page = await open(server.url, {
      viewport: { width: 360, height: 700 },
      isMobile: true,
      hasTouch: true,
    });
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    const ids = Array.from({ length: 12 }, (_, index) => `${'long'.repeat(30)}${index}`);
    await typeProblem(page, {
      rows: ids,
      cols: ids,
      twoSides: true,
      matrix: ids.map(() => ids.map(() => 123.456)),
    });
    await expectResults(page, /total 1481/);
    await page.locator('button.chosen').first().tap();
    expect(await results(page)).not.toMatch(/The proof breaks/);
    await page.getByRole('button', { name: 'Drop this pair' }).tap();
    await expectResults(page, /The proof breaks/);
    expect(await width()).toBe(360);
    const small = await page
      .locator(':is(button, select, input, summary, a):visible')
      .evaluateAll((controls) =>
        controls
          .filter((control) => Math.min(control.offsetWidth, control.offsetHeight) < 44)
          .map(({ outerHTML }) => outerHTML),
      );
    expect(small).toEqual([]);
    await page.getByRole('link', { name: 'Online' }).tap();
    await expectResults(page, /greedy/);
    expect(
      await page.locator('.scroller:has(.race)').evaluate((box) => box.scrollWidth - box.clientWidth),
    ).toBe(0);
    expect(await width()).toBe(360);

    const redOfPage = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await redOfPage()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await redOfPage()).toBeLessThan(50);
  });

  test('with keys on, it asks for one until it is right, and stores it nowhere', async () => {
    const keyed = await ownServer({ MATCHPROOF_API_KEYS: 'tester:a-secret-of-some-length' });
    expect((await keyed.post('/playground/solve', COURIERS)).status).toBe(401);
    const page = await open(keyed.url);
    await page.getByRole('heading', { name: 'This service needs a key' }).waitFor();
    await page.getByLabel('API key').fill('wrong');
    await page.route(
      '**/playground/solve*',
      async (route) => {
        await tableBox(page).focus();
        await route.continue();
      },
      { times: 1 },
    );
    await page.keyboard.press('Enter');
    await page.getByRole('heading', { name: 'The service does not know that key' }).waitFor();
    expect(await page.locator('textarea:focus').count()).toBe(1);
    await page.getByLabel('API key').fill('tester:a-secret-of-some-length');
    await page.keyboard.press('Enter');
    await page.getByText('only what follows the colon').waitFor();
    await page.getByLabel('API key').fill('a-secret-of-some-length');
    await page.keyboard.press('Enter');
    await expectResults(page, /Proven optimal/);
    expect(
      await page.evaluate(() => [
        location.search,
        document.cookie,
        localStorage.length,
        JSON.stringify(sessionStorage).includes('secret'),
      ]),
    ).toEqual(['', '', 0, false]);
  });
});
