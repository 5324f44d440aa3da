import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { available, scientificPython } from '../support/tools.js';
import { gridOf, read, refusal, sketch, tableOf } from './support.js';

describe.runIf(available('Python with pandas', scientificPython))('files that Python libraries write', () => {
  const grid = [
    [4, 1, 3, 9],
    [2, 0, 5, 8],
    [3, 2, 2, 7],
  ];
  let folder: string;
  const readSaved = (name: string, query = '') => read(readFileSync(join(folder, name)), query);

  beforeAll(() => {
    folder = mkdtempSync(join(tmpdir(), 'matchproof-files-'));
    execFileSync(scientificPython, [fileURLToPath(new URL('write_files.py', import.meta.url)), folder]);
  });
  afterAll(() => rmSync(folder, { recursive: true }));

  test.each([
    ['bare', 35, { grid }],
    ['labelled', 10, { rows: ['Ann Lee', 'Zoë', 'Bob'], cols: ['Paint', 'Sweep', 'Cook', 'Wash up'], grid }],
  ])('every %s one is read with no parameter but an encoding', async (kind, count, expected) => {
    const names = readdirSync(folder).filter((name) => name.startsWith(kind));
    expect(names).toHaveLength(count);
    const queryOf = (name: string) =>
      name.includes('german') && kind === 'labelled' ? 'encoding=windows-1252' : '';
    for (const name of names)
      expect(await readSaved(name, queryOf(name)).then(tableOf, String), name).toEqual(expected);
  });

  test('booleans are 0 and 1, and every float16 is the double that NumPy makes of it', async () => {
    expect(gridOf(await readSaved('booleans.npy'))).toEqual(
      grid.map((cells) => cells.map((value) => Number(value > 2))),
    );
    expect(gridOf(await readSaved('halves.npy'))).toEqual(gridOf(await readSaved('halves-as-doubles.npy')));
  });

  test("pandas' default labels need a word from the user", async () => {
    expect(await refusal(readSaved('numbered.csv'))).toContain('header=true&index=true');
    expect(gridOf(await readSaved('numbered.csv', 'header=true'))).toEqual(grid);
  });

  test('an npz with two matrices needs a key', async () => {
    expect(await refusal(readSaved('two.npz'))).toMatch(/key=minutes.*key=miles/);
    const problem = await readSaved('two.npz', 'key=minutes');
    expect([gridOf(problem), problem.notes.reading.ignored]).toEqual([grid, ['miles']]);
  });

  test.each(['gaps-bsr.npz', 'gaps-dia.npz', 'gaps-fortran.npz'])(
    'the zeros that fill %s are not taken for pairs',
    async (name) => {
      expect(await refusal(readSaved(name))).toContain('values=0:forbid');
      expect(sketch(await readSaved(name, 'values=0:forbid'))).toBe('4 1 - -|- 3 - -|7 - 5 6|- - 2 8');
      expect(gridOf(await readSaved(name, 'values=0:0')).flat()).toContain(0);
    },
  );

  test('diagonals with no gaps need no parameter', async () => {
    expect(sketch(await readSaved('band.npz'))).toBe('1 3 -|- 2 4');
  });

  test.each([
    ['formula.xlsx', 'Cell E6 is "=(formula that was never calculated)"'],
    ['date.xlsx', 'Cell E6 is "2024-01-02"'],
  ])('%s is refused', async (name, message) => {
    expect(await refusal(readSaved(name))).toContain(message);
  });
});

describe.runIf(hasSharedCases)('public files', () => {
  const solve = async (name: string, query = '') =>
    solveAndCertify(await read(readSharedCase(name), query), UNCONTROLLED);

  test.each([
    ['assign100.txt', '', 305],
    ['glpk-sample.asn', 'type=max-weight', 180],
    ['LFAT5.mtx', '', -15265.811840002214],
    ['spreadsheet-plain-crlf.csv', '', 206],
    ['labelled-employees.csv', '', 37],
  ])('%s with %j has the total %d', async (name, query, total) => {
    const answer = await solve(name, query);
    expect(Math.abs(answer.total - total)).toBeLessThanOrEqual(answer.tolerance);
  });

  test.each([
    ['glpk-sample.asn', 7],
    ['karate.mtx', 27],
  ])('%s cannot be filled, and has at most %i pairs', async (name, size) => {
    expect((await solve(name)).status).toBe('infeasible');
    expect((await solve(name, 'size=maximum')).pairs).toHaveLength(size);
  });

  test('a symmetric file is mirrored', async () => {
    expect((await read(readSharedCase('LFAT5.mtx'))).values.values).toHaveLength(46);
  });
});
