import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import type { Browser, Page } from 'playwright-core';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { solve } from '../src/core.js';
import { chromiumPath, launchChromium } from './playground/browser.js';

const crossing = {
  matrix: [
    [1, 2, 4, 9],
    [2, 1, 9, 5],
  ],
  rowLoad: 2,
  colLoad: { max: 2 },
  colAttributes: { place: ['a', 'a', 'b', 'b'], rank: ['x', 'y', 'x', 'y'] },
  quotas: ['place', 'rank'].map((cols) => ({ cols, each: true, max: 1 })),
};

describe.skipIf(!chromiumPath)('in Chromium', () => {
  let browser: Browser;
  let page: Page;
  const solveThere = (problem: object, withHighs = false) =>
    page.evaluate(
      async ([given, wanted]) => {
        const highs = wanted ? await matchproof.loadHighs({ locateFile: () => '/highs.wasm' }) : undefined;
        return matchproof.solve(given, { highs });
      },
      [problem, withHighs],
    );

  beforeAll(async () => {
    const bundle = (contents: string, external: string[] = []) =>
      build({
        stdin: { contents, resolveDir: '.' },
        bundle: true,
        platform: 'browser',
        format: 'esm',
        write: false,
        external,
      });
    // With nothing external, an import from Node fails the build. Only HiGHS's own loader has some, for Node alone.
    const [core, highs] = await Promise.all([
      bundle("export { solve } from './dist/core.js';"),
      bundle("export { default } from 'highs';", ['node:*', 'module']),
    ]);
    const files = {
      '/': { contentType: 'text/html', body: '' },
      '/core.js': { contentType: 'text/javascript', body: core.outputFiles[0].text },
      '/highs.js': { contentType: 'text/javascript', body: highs.outputFiles[0].text },
      '/highs.wasm': {
        contentType: 'application/wasm',
        body: readFileSync(createRequire(import.meta.url).resolve('highs/runtime')),
      },
    };
    browser = await launchChromium();
    page = await browser.newPage();
    await page.route('**/*', (route) =>
      route.fulfill(files[new URL(route.request().url()).pathname] ?? { status: 404 }),
    );
    await page.goto('http://localhost/');
    await page.addScriptTag({
      type: 'module',
      content:
        "import { solve } from '/core.js'; import loadHighs from '/highs.js'; window.matchproof = { solve, loadHighs };",
    });
    await page.waitForFunction('window.matchproof');
  });
  afterAll(() => browser?.close());

  const spread = (count: number, step: number) =>
    Array.from({ length: count }, (_, at) => [(at * step) % 1, at / count]);
  test.each([
    [
      'a matrix',
      {
        matrix: [
          [7, 3, 6],
          [4, 2, 8],
          [5, 4, 4],
        ],
      },
    ],
    [
      'edges with loads, goals and a draw',
      {
        edges: [
          [0, 0, 1],
          [1, 0, 2],
          [1, 1, 3],
        ],
        colLoad: { max: 2 },
        goals: ['most-best'],
        draw: 'x',
      },
    ],
    [
      'points',
      { points: { rows: spread(2000, Math.SQRT2), cols: spread(2000, Math.PI), metric: 'euclidean' } },
    ],
    [
      'a pairing',
      {
        type: 'pairing',
        edges: [
          [0, 1, 1],
          [1, 2, 1],
          [2, 3, 1],
          [0, 2, 5],
        ],
      },
    ],
  ])('it solves %s as in Node', async (_, problem) => {
    const { status, total, pairs } = solve(problem);
    expect(await solveThere(problem)).toMatchObject({ status, total, pairs, gap: expect.any(Number) });
  });

  test('it solves quotas that cross once HiGHS is handed in', async () => {
    await expect(solveThere(crossing)).rejects.toThrow(/need HiGHS/);
    expect(await solveThere(crossing, true)).toMatchObject({ status: 'optimal', total: 13 });
  });
});

test.each([
  [{ objective: 'max' }, /no option "objective"/],
  [{ highs: Promise.resolve() }, /once it is awaited/],
])('the options %j are an error', (options, message) => {
  expect(() => solve({ matrix: [[1]] }, options)).toThrow(message);
});
