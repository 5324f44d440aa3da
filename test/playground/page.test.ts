import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import { build } from 'esbuild';
import type { Page } from 'playwright-core';
import { describe, expect, test } from 'vitest';
import { encodeNpy } from '../../src/client/npy.js';
import { SCENARIOS } from '../../src/playground/online/scenarios.js';
import { EXAMPLES } from '../../src/playground/solve/examples.js';
import { COURIERS } from '../cli/support.js';
import { SQUARE } from '../client/support.js';
import { ownServer, useServer } from '../http/support.js';
import { expectResults, hasChromium, results, typeProblem, useBrowser } from './support.js';

const server = useServer();

const openFile = (page: Page, name: string, bytes: Uint8Array) =>
  page.locator('input[type=file]').setInputFiles({ name, mimeType: '', buffer: Buffer.from(bytes) });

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
    for (const { name, fields } of EXAMPLES) {
      await page.getByLabel('Example').selectOption(name);
      await results(page);
      if (fields?.algorithm) await page.getByRole('button', { name: 'To the answer' }).click();
      verdicts.push(await page.locator('.verdict h2').innerText());
    }
    expect(verdicts).toEqual(
      EXAMPLES.map(({ name }) => (name === 'No solution' ? 'Proven to have no solution' : 'Proven optimal')),
    );
  });

  test('by keyboard alone, a changed pair or dual breaks the proof, and says where', async () => {
    const page = await open(server.url);
    await typeProblem(page, COURIERS);
    await expectResults(page, /Proven optimal.* Total 5 Bound 5 Gap 0/);
    expect(await page.locator('.graph line.chosen').count()).toBe(3);
    expect(await page.locator('.graph line.tight').count()).toBe(await page.locator('button.tight').count());

    const press = async (...keys: string[]) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    while (!(await page.locator('.cell:focus').count())) await press('Tab');
    await press('ArrowDown', 'ArrowRight', 'ArrowRight', 'Enter');
    await expectResults(
      page,
      /The proof breaks.* Total 9 Bound 5 Gap 4 .*Moped – Market is chosen, but not tight/,
    );
    await press('Shift+Tab', 'Shift+Tab', 'Enter');
    await expectResults(page, /Proven optimal/);
    await press('Tab', 'ArrowDown');
    await expectResults(
      page,
      /The proof breaks.* Total 5 Bound 4 Gap 1 .*Bike – Deli is chosen, but not tight: its slack is 1/,
    );
  });

  test('a false answer from the service is shown as false', async () => {
    const page = await open(server.url);
    await page.route('**/v1/assignment', async (route) => {
      const answer = await (await route.fetch()).json();
      await route.fulfill({ json: { ...answer, total: answer.total - 1 } });
    });
    await typeProblem(page, SQUARE);
    await expectResults(page, /The proof breaks total is 4/);
  });

  test('a conflict is marked in both pictures', async () => {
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
  });

  test.each(['hungarian', 'naive'])('the steps of %s are those of its trace', async (algorithm) => {
    const problem = { ...SQUARE, type: 'max-weight' };
    const { trace } = await (
      await server.post('/v1/max-weight', { ...problem, algorithm, trace: true })
    ).json();
    const page = await open(server.url);
    await typeProblem(page, problem);
    await page.getByLabel('Method').selectOption(algorithm);
    for (const { message, matching, rowDuals } of trace) {
      expect(await results(page)).toContain(message);
      expect(await page.locator('button.chosen').count()).toBe(matching.length);
      expect(Number(await page.getByLabel('Dual of row 1').inputValue())).toBe(rowDuals[1]);
      await page.getByRole('button', { name: 'Next' }).press('Enter');
    }
    await expectResults(page, /Proven optimal.* Total 11/);
  });

  test('files are opened or dropped, with all their fields', async () => {
    const page = await open(server.url);
    await openFile(page, 'costs.npy', encodeNpy([Float32Array.of(4, Infinity, 2, 3)], [2, 2]));
    await expectResults(page, /Total 7 /);
    const fields = {
      rowLoad: { max: 2 },
      colPenalty: 1,
      locked: [[0, 0]],
      forbidden: [[1, 1]],
      limit: 3,
      size: 2,
    };
    await openFile(page, 'problem.json.gz', gzipSync(JSON.stringify({ ...SQUARE, ...fields })));
    await expectResults(page, /Total 6 /);
    await page.locator('input[type=file]').setInputFiles('examples/files/couriers.xlsx');
    await expectResults(page, /Total 30 /);
    await openFile(page, 'old.csv', Buffer.from(COURIERS.replace('Deli', 'Café'), 'latin1'));
    await expectResults(page, /Total 5 .*Café/);

    const dataTransfer = await page.evaluateHandle(() => {
      const transfer = new DataTransfer();
      transfer.items.add(new File(['8\t9\n9\t20\n'], 'cells.tsv'));
      return transfer;
    });
    await page.dispatchEvent('main', 'drop', { dataTransfer });
    await expectResults(page, /Total 18 /);
  });

  test('bad, ambiguous, empty and large problems each get their own answer', async () => {
    const page = await open(server.url);
    await typeProblem(page, '{"matrix": [[1, 2], [3]]}');
    await expectResults(page, /matrix\[1\] has 1 value/);
    await typeProblem(page, '0,1,5\n1,0,3\n1,1,2\n0,0,9\n');
    await page.getByRole('button', { name: 'layout=edges' }).click();
    await expectResults(page, /Total 8 /);
    await page.getByText('How to read the file: layout=edges').click();
    await page.getByLabel('layout').selectOption('matrix');
    await expectResults(page, /Total 2 /);
    await typeProblem(page, SQUARE.matrix);
    await expectResults(page, /Total 5 /);
    await typeProblem(page, { matrix: [] });
    await expectResults(page, /Total 0 /);
    const diagonal = (size: number) => ({
      edges: Array.from({ length: size }, (_, index) => [index, index, 2]),
    });
    const ones = new Float64Array(200 * 200).fill(1.5);
    await openFile(page, 'large.npy', encodeNpy([ones], [200, 200]));
    await expectResults(page, /Total 300 /);
    await typeProblem(page, diagonal(200));
    await expectResults(page, /Total 400 .*row 199 col 199/);
    await typeProblem(page, diagonal(201));
    await expectResults(page, /matchproof solve/);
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

  test('a repeated key is an error, as it is for the service', async () => {
    const page = await open(server.url);
    await typeProblem(page, '{"matrix": [[1]], "matrix": [[2]]}');
    await page.getByText('the key "matrix" is repeated').first().waitFor();
    expect(await results(page)).not.toMatch(/Total 2 /);
  });

  test('hostile ids stay text', async () => {
    const ids = ['<img src=x onerror=alert(1)>', '"><script>alert(2)</script>', '__proto__'];
    const page = await open(server.url);
    await typeProblem(page, { ...SQUARE, rows: ids, cols: ids });
    await expectResults(page, /Total 5 /);
    await page.locator('button.cell').first().click();
    await expectResults(page, /<img src=x onerror=alert\(1\)> – .* is chosen/);
    expect(await page.locator('thead bdi').allTextContents()).toEqual(ids);
    expect(await page.locator('main img, main script').count()).toBe(0);
  });

  test('online, RANKING ends near 1 − 1/e and greedy at a half, and every scenario runs', async () => {
    const page = await open(`${server.url}/#online`);
    await expectResults(page, /ranking 0\.6[2-4]\d .*greedy 0\.500 .*1 − 1\/e 0\.632/);
    await page.getByLabel('Runs').selectOption('20');
    for (const [name, { algorithms }] of Object.entries(SCENARIOS)) {
      await page.getByLabel('Scenario').selectOption(name);
      await expectResults(page, new RegExp(`${algorithms.join(' 0\\.\\d+ .*')} 0\\.5`));
    }
    expect(await page.locator('.plot canvas').count()).toBe(1);
  });

  test('a phone never scrolls sideways, and the colours follow the system', async () => {
    const page = await open(server.url, {
      viewport: { width: 360, height: 700 },
      isMobile: true,
      hasTouch: true,
    });
    const width = () => page.evaluate(() => document.documentElement.scrollWidth);
    const ids = Array.from({ length: 12 }, (_, index) => `${'long'.repeat(30)}${index}`);
    await typeProblem(page, { rows: ids, cols: ids, matrix: ids.map(() => ids.map(() => 123.456)) });
    await expectResults(page, /Total 1481/);
    await page.locator('button.chosen').first().tap();
    await expectResults(page, /The proof breaks/);
    expect(await width()).toBe(360);
    await page.getByRole('link', { name: 'Online' }).tap();
    await expectResults(page, /greedy/);
    expect(await width()).toBe(360);

    const redOfPage = () =>
      page.evaluate(() => Number(/\d+/.exec(getComputedStyle(document.body).backgroundColor)));
    expect(await redOfPage()).toBeGreaterThan(200);
    await page.emulateMedia({ colorScheme: 'dark' });
    expect(await redOfPage()).toBeLessThan(50);
  });

  test('with keys on, it asks for one until it is right, and stores it nowhere', async () => {
    const keyed = await ownServer({ MATCHPROOF_API_KEYS: 'tester:a-secret-of-some-length' });
    expect((await keyed.post('/playground/read', COURIERS)).status).toBe(401);
    const page = await open(keyed.url);
    for (const [heading, key] of [
      ['This service needs a key', 'wrong'],
      ['The service does not know that key', 'a-secret-of-some-length'],
    ]) {
      await page.getByRole('heading', { name: heading }).waitFor();
      await page.getByLabel('API key').fill(key);
      await page.keyboard.press('Enter');
    }
    await expectResults(page, /Proven optimal/);
    expect(
      await page.evaluate(() => [
        location.search,
        document.cookie,
        localStorage.length,
        sessionStorage.length,
      ]),
    ).toEqual(['', '', 0, 0]);
  });
});
