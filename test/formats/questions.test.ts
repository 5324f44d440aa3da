import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { PART_NAMES } from '../../src/model/fields.js';
import { type Parts, readings, readWith } from './choosing.js';

const fixture = (name: string) => readFileSync(new URL(`../fixtures/questions/${name}`, import.meta.url));
const cases = fixture('index.ndjson')
  .toString()
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));

/** What was meant is no single problem, or the file is to be mended or sent once. */
const UNSETTLED = [
  'stacked-tables',
  'forms-two-grids',
  'xlsx-bit-rot',
  'npz-bit-rot',
  'ban-xlsx-uncalculated',
  'col-table-twice',
  'time-budget-as-jobs',
];

/** The parts and options that a command line stands for. */
function requestOf(args: string[]): [Parts, object] {
  const parts: Parts = args[0].startsWith('--') ? [] : [['data', fixture(args[0])]];
  const options: Record<string, unknown> = {};
  for (let at = parts.length; at < args.length; at += 2) {
    const name = args[at].replace(/^--(data-)?/, '').replace(/-(.)/g, (_, letter) => letter.toUpperCase());
    const value = args[at + 1];
    if (PART_NAMES.some((part) => part === name)) parts.push([name, fixture(value)]);
    else if (name === 'quota') options.quotas = [{ cols: 'institution', each: true, max: 1 }];
    else options[name] = /^\d+$/.test(value) ? Number(value) : value;
  }
  return [parts, options];
}

const totalOf = async (problem) => (await solveAndCertify(problem, UNCONTROLLED)).total;

test.each(cases)('$kind: $meant', async ({ kind, args, total, names, mustSolve }) => {
  const [parts, options] = requestOf(args);
  const outcome = await readWith(parts, options).catch((error) => error);
  if (!(outcome instanceof Error)) return expect(await totalOf(outcome)).toBeCloseTo(total, 6);
  expect(mustSolve, outcome.message).toBe(false);
  const said = outcome.message + JSON.stringify(outcome);
  expect(
    names.filter((name) => said.includes(name.replace('--col-table', 'colTable'))),
    said,
  ).not.toEqual([]);
  const totals = await Promise.all((await readings(parts, options)).map(({ problem }) => totalOf(problem)));
  if (!UNSETTLED.includes(kind)) expect(totals, said).toContainEqual(expect.closeTo(total, 6));
});

test.each([
  ['stacked-tables', 100],
  ['forms-two-grids', 12],
])('the first two choices of %s each solve one half', async (name, total) => {
  const [one, other] = await readings(...requestOf(cases.find(({ kind }) => kind === name).args));
  expect((await totalOf(one.problem)) + (await totalOf(other.problem))).toBe(total);
});
