import { readFileSync, writeFileSync } from 'node:fs';
import { tableMarkdown, targetsMarkdown } from './markdown.js';
import { plotSvg } from './plot.js';
import type { SavedResult } from './results.js';

const PAGE = new URL('../../docs/performance.md', import.meta.url);
const PLOT = new URL('../../docs/performance.svg', import.meta.url);
const GENERATED = /(<!-- results: .*? -->\n)[\s\S]*(<!-- end of results -->)/;

/** Rewrites the figures of docs/performance.md, and its plot. */
export function writeDocs(results: SavedResult[]): void {
  if (results.length === 0)
    throw new Error('There are no saved results. Run the suites first, without --quick or --only.');
  const tables = results.flatMap((result) => result.tables);
  const plot = plotSvg(tables);
  if (plot) writeFileSync(PLOT, plot);
  const body = [
    `Measured on: ${[...new Set(results.map((result) => result.machine))].join('; ')}.`,
    plot && '![Solve times of matchproof and of the fastest peer](performance.svg)',
    '### Targets',
    targetsMarkdown(results.flatMap((result) => result.targets)),
    ...tables.map(tableMarkdown),
  ].filter(Boolean);
  const page = readFileSync(PAGE, 'utf8');
  if (!GENERATED.test(page)) throw new Error('docs/performance.md has lost the comments around its results.');
  writeFileSync(
    PAGE,
    page.replace(GENERATED, (_, start, end) => `${start}\n${body.join('\n\n')}\n\n${end}`),
  );
}
