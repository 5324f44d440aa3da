import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import writeWorkbook from 'write-excel-file/node';
import { SQUARE } from '../client/support.js';
import { encodeNpy } from '../support/npy.js';
import { CLI, startServer } from '../support/server.js';
import { COURIERS, run, runHere, start, useFolder } from './support.js';

const folder = useFolder();
const couriers = folder.write('couriers.csv', COURIERS);

describe('solve', () => {
  test.each([
    ['problem.json', JSON.stringify(SQUARE)],
    ['costs.csv.gz', gzipSync(COURIERS)],
    ['costs.npy', encodeNpy([Int32Array.from(SQUARE.matrix.flat())], [3, 3])],
    ['costs.mtx', '%%MatrixMarket matrix array real general\n1 1\n5\n'],
    ['costs.asn', 'p asn 2 1\nn 1\na 1 2 5\n'],
    ['assign2.txt', '2\n1 9 9\n4\n'],
  ])('reads %s', async (name, content) => {
    const { code, stdout } = await runHere(['solve', folder.write(name, content)]);
    expect([code, JSON.parse(stdout).total]).toEqual([0, 5]);
  });

  test('reads a sheet of a workbook', async () => {
    const { stdout } = await runHere(
      ['solve', '--sheet', 'Minutes'],
      readFileSync('examples/files/couriers.xlsx'),
    );
    expect(JSON.parse(stdout).total).toBe(30);
  });

  test('takes the standard input, flags and further options together', async () => {
    const flags = [
      '--objective',
      'max',
      '--limit',
      '-1',
      '--size',
      '2',
      '--options',
      '{"locked": [["Van", "Deli"]]}',
    ];
    const { stdout } = await runHere(['solve', ...flags, '--csv', '--no-unmatched'], COURIERS);
    expect(stdout).toBe('row,col,value\r\nMoped,Market,5\r\nVan,Deli,2\r\n');
  });

  test('an infeasible problem prints its proof, and exits with 3', async () => {
    const { code, stdout } = await run(['solve', '-'], '{"matrix": [[1, null], [2, null]]}');
    expect([code, JSON.parse(stdout).status]).toEqual([3, 'infeasible']);
  });

  test('an answer that is not proven the best exits with 7, unless the best so far was asked for', async () => {
    // Any two of the three columns are a group, so the linear program stays short. With alternates it may not branch.
    const colAttributes = { a: ['x', 'x', null], b: [null, 'x', 'x'], c: ['x', null, 'x'] };
    const quotas = ['a', 'b', 'c'].flatMap((name) => ['--quota', `cols=${name},each,max=1`]);
    const problem = JSON.stringify({ type: 'max-weight', matrix: [[1, 1, 1]], colAttributes });
    const solve = (...flags: string[]) =>
      runHere(['solve', '--csv', '--row-max', '3', '--alternates', '1', ...quotas, ...flags], problem);
    expect(await solve()).toMatchObject({ code: 7, stderr: expect.stringContaining('may not be the best') });
    expect(await solve('--on-time-limit', 'best', '--time-limit-ms', '60000')).toMatchObject({ code: 0 });
  });

  test.each([
    [2, 'cannot be read: no such file', ['solve', `${folder.path}/absent.csv`]],
    [2, 'cannot be read', ['solve', folder.path]],
    [2, 'Did you mean --objective', ['solve', couriers, '--objectiv', 'max']],
    [2, 'cannot be used with', ['solve', couriers, '--table', '--csv']],
    [2, 'name it with --url', ['solve', couriers, '--job']],
    [2, '--objective is given twice', ['solve', couriers, '--objective', 'max', '--objective', 'min']],
    [2, '--col-table is given twice', ['solve', couriers, '--col-table', couriers, '--col-table', couriers]],
    [2, 'is for --csv', ['solve', couriers, '--unmatched']],
    [2, 'would overwrite', ['solve', couriers, '--xlsx', couriers]],
    [2, 'cannot be written', ['solve', couriers, '--bundle', `${folder.path}/absent/bundle.json`]],
    [2, 'Write cols=NAME', ['solve', couriers, '--quota', 'team,max=1']],
    [2, 'Points take the place', ['solve', couriers, '--row-points', couriers]],
    [2, '--size maximum', ['solve', couriers, '--limit', '3']],
    [2, 'Usage:', []],
    [5, 'limit', ['solve', folder.write('vast.json', { rows: 1e9, cols: 1e9, edges: [] })]],
  ])('exits with %i and says "%s"', async (code, message, args) => {
    const ended = await runHere(args);
    expect(ended).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(message) });
    expect(ended.stderr).not.toMatch(/^\s+at /m);
  });

  test('a reader that closes the pipe is no error', async () => {
    const edges = Array.from({ length: 20_000 }, (_, index) => [index, index, 1]);
    const { child, ended } = start(['solve', folder.write('long.json', { edges })]);
    await once(child.stdout, 'data');
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
  });
});

test.each([
  ['solve', couriers, '--key', 'SECRET'],
  ['solve', couriers, '--api-key=SECRET', '--json'],
  ['solve', couriers, '-kSECRET'],
  ['solve', couriers, '--sheet', '--key=SECRET'],
  ['solve', couriers, '--url', 'me:SECRET@127.0.0.1'],
  ['solve', 'https://me:SECRET@127.0.0.1/costs.csv', '--json'],
  ['read', couriers, '--key=SECRET'],
  ['MATCHPROOF_API_KEYS=me:SECRET', 'serve'],
])('%s %s %s is refused, and prints no secret', async (...args) => {
  const { code, stdout, stderr } = await runHere(args);
  expect([code, stderr === '', /SECRET/.test(stdout + stderr)]).toEqual([2, false, false]);
});

test('--version gives that of the package', async () => {
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect((await run(['--version'])).stdout).toBe(`${version}\n`);
});

test.each(['xlsx', 'bundle'])(
  "--%s replaces our own earlier output, but a user's file only by force",
  async (name) => {
    const theirs =
      name === 'xlsx'
        ? await writeWorkbook([['marks']], { sheet: 'Summary' }).toBuffer()
        : Buffer.from('{"problem": {}}');
    const path = folder.write(`theirs.${name}`, theirs);
    const write = (...flags: string[]) => runHere(['solve', couriers, `--${name}`, path, ...flags]);
    expect(await write()).toMatchObject({ code: 2, stdout: '', stderr: expect.stringContaining('--force') });
    expect(readFileSync(path)).toEqual(theirs);
    expect((await write('--force')).code).toBe(0);
    const first = readFileSync(path);
    expect((await write('--objective', 'max')).code).toBe(0);
    expect(readFileSync(path)).not.toEqual(first);
  },
);

describe('files beside the problem', () => {
  const scores = folder.write('scores.csv', 'paper,Ana,Ben,Chi\nP1,9,8,3\nP2,7,9,6\n');
  const reviewers = folder.write(
    'reviewers.csv',
    'name,max,place\nAna,2,"North, main"\nBen,1,South\nChi,2,South\n',
  );

  test('read shows side tables and quotas as fields, beside those of --options', async () => {
    const { stdout } = await runHere([
      ...[
        'read',
        scores,
        '--objective',
        'max',
        '--col-table',
        reviewers,
        '--row-min',
        '1',
        '--options',
        '{ "size": 2}',
      ],
      ...['--locked', folder.write('locked.csv', 'P1,Chi\n')],
      ...['--quota', 'cols=place,each,max=1', '--quota', 'cols=place,is=North, main,min=1'],
    ]);
    expect(JSON.parse(stdout)).toMatchObject({
      size: 2,
      rowLoad: { min: 1 },
      colLoad: { max: [2, 1, 2] },
      locked: [['P1', 'Chi']],
      quotas: [
        { cols: 'place', each: true, max: 1 },
        { cols: 'place', is: 'North, main', each: false, min: 1 },
      ],
    });
  });

  test('a bundle is verified alone, where the bare answer needs its flags', async () => {
    const [bundle, book] = [`${folder.path}/bundle.json`, `${folder.path}/book.xlsx`];
    const flags = ['--objective', 'max', '--row-load', '2', '--col-table', reviewers];
    const { stdout } = await runHere(['solve', scores, ...flags, '--bundle', bundle, '--xlsx', book]);
    const [alone, bare, noBundle, again] = await Promise.all([
      runHere(['verify', bundle]),
      runHere(['verify', scores, '-'], stdout),
      runHere(['verify', scores]),
      runHere(['solve', scores, ...flags, '--locked', book]),
    ]);
    expect(alone).toMatchObject({ code: 0, stdout: expect.stringContaining('the total, 30, is optimal') });
    expect(bare).toMatchObject({ code: 4, stdout: expect.stringContaining('flags') });
    expect(noBundle).toMatchObject({ code: 2, stderr: expect.stringContaining('is not a bundle') });
    expect(JSON.parse(again.stdout).total).toBe(30);
  });

  test('points come in two files', async () => {
    const flags = [
      '--row-points',
      folder.write('from.csv', 'x,y\n0,0\n9,9\n'),
      '--col-points',
      folder.write('to.npy', encodeNpy([Int32Array.of(9, 8, 3, 4)], [2, 2])),
      '--metric',
      'euclidean',
    ];
    const { stdout } = await runHere(['solve', ...flags]);
    expect(JSON.parse(stdout).total).toBe(6);
    expect(await runHere(['verify', '-', ...flags], stdout)).toMatchObject({ code: 0 });
  });

  test("a refusal's advice on key works", async () => {
    const file = folder.write('routes.json', {
      code: 'Ok',
      durations: [
        [1, 5],
        [5, 2],
      ],
      distances: [
        [7, 9],
        [9, 7],
      ],
    });
    const runs = await Promise.all(
      [[], ['--data-key', 'durations'], ['--data-key', 'distances']].map((flags) =>
        runHere(['solve', file, ...flags]),
      ),
    );
    expect(runs[0].stderr).toContain('--data-key ');
    expect(runs.slice(1).map(({ stdout }) => JSON.parse(stdout).total)).toEqual([3, 14]);
  });

  test('the problem is said back above a table, and beside a CSV, with who is left out', async () => {
    const [table, csv] = await Promise.all(
      ['--table', '--csv'].map((form) =>
        runHere(['solve', scores, '--objective', 'max', '--col-table', reviewers, form]),
      ),
    );
    const saidBack = /^2 papers \(P1, P2\).* Higher is better\..*\n.*left out: Chi\.\n.*Ana \(1 of 2\)\.\n/;
    expect(table.stdout).toMatch(new RegExp(`${saidBack.source}\npaper `));
    expect(csv.stderr).toMatch(saidBack);
    expect(csv.stdout).toContain('\r\n,Chi,');
  });
});

test.each(['solve', 'pair', 'stable', 'read', 'verify'])(
  'the help of %s fits a screen, and names only real flags',
  async (command) => {
    const [short, all] = await Promise.all(['--help', '--help-all'].map((flag) => runHere([command, flag])));
    const lines = short.stdout.trimEnd().split('\n');
    expect(lines.length).toBeLessThanOrEqual(24);
    expect(lines.filter((line) => line.length > 80)).toEqual([]);
    for (const flag of short.stdout.match(/--[a-z-]+/g)) expect(all.stdout).toContain(`\n  ${flag} `);
  },
);

describe('people', () => {
  const wishes = folder.write(
    'wishes.csv',
    'Pupil,Mark,First choice,Second choice\n"Lee, Ada",61,Kiln,Loom\nBo,78,Kiln,Loom\n',
  );

  test('stable prints the cutoffs and says why not, and its answer is verified', async () => {
    const flags = ['--priority', 'Mark', '--col-objective', 'max'];
    const [table, json] = await Promise.all([
      runHere(['stable', wishes, ...flags, '--why-not', '"Lee, Ada",Kiln', '--table']),
      runHere(['stable', wishes, ...flags]),
    ]);
    expect(table.stdout).toMatch(
      /cutoff\nKiln +78\n.*1 × 1st choice.*\n[^\n]*Lee, Ada[^\n]*78.*Stable: 2 pairs/s,
    );
    expect(await runHere(['verify', wishes, '-', '--type', 'stable', ...flags], json.stdout)).toMatchObject({
      code: 0,
    });
  });

  test('an earlier CSV is kept, and the changes are listed', async () => {
    const last = folder.write('last.csv', 'row,col\nBike,Bakery\nMoped,Market\nLorry,Deli\n');
    const { stdout } = await runHere(['solve', couriers, '--keep', last, '--table']);
    expect(stdout).toContain('Dropped: Lorry – Deli.\nAdded: Van – Deli.');
  });

  test('a flag for true may stand alone, and lists of names add up', async () => {
    const ages = (noun: string, ...ids: string[]) =>
      folder.write(`${noun}.csv`, `${noun},zone,age\n${ids.map((id) => `${id},North,30\n`).join('')}`);
    const tables = [
      '--row-table',
      ages('courier', 'Bike', 'Moped', 'Van'),
      '--col-table',
      ages('shop', 'Bakery', 'Deli', 'Market'),
    ];
    const rules = ['--same', 'zone', '--within', 'age=5', '--pair-demand', 'values', '--col-max', '5'];
    const { stdout } = await runHere(['read', '--col-or-none', couriers, ...tables, ...rules]);
    expect(JSON.parse(stdout)).toMatchObject({
      same: ['zone'],
      within: { age: 5 },
      pairDemand: SQUARE.matrix,
      colLoad: { orNone: [true, true, true] },
    });
  });
});

describe('verify', () => {
  test('tells a proven answer from a forged one, and from one that is not JSON', async () => {
    const { stdout } = await runHere(['solve', couriers]);
    const asPowerShellSaves = folder.write('answer.json', Buffer.from(`\uFEFF${stdout}`, 'utf16le'));
    const verify = (answer: string, ...flags: string[]) =>
      runHere(['verify', couriers, '-', ...flags], answer);
    const [valid, forged, otherGoal, cutOff, twoTotals] = await Promise.all([
      runHere(['verify', couriers, asPowerShellSaves]),
      verify(stdout.replace('"total":5', '"total":4'), '--json'),
      verify(stdout, '--objective', 'max'),
      verify(stdout.slice(0, 40)),
      verify(stdout.replace('"total":5', '"total":4,"total":5')),
    ]);
    expect(twoTotals).toMatchObject({ code: 2, stderr: expect.stringContaining('"total" is repeated') });
    expect(valid).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/^Valid: the total, 5, is optimal/),
    });
    expect([forged.code, JSON.parse(forged.stdout).valid]).toEqual([4, false]);
    expect(otherGoal).toMatchObject({ code: 4, stdout: expect.stringMatching(/^Invalid: .*objective/) });
    expect(cutOff).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('The standard input cannot be read as JSON'),
    });
  });
});

describe('serve', () => {
  test('its flags override the environment', async () => {
    const command = [process.execPath, CLI, 'serve', '--host', '127.0.0.1', '--port', '0'];
    const server = await startServer({ HOST: 'not a host', PORT: 'not a port' }, command);
    const { status } = await server.get('/healthz');
    expect([status, await server.stop()]).toEqual([200, 0]);
  });

  test('a bad setting is a message alone', async () => {
    expect(await run(['serve', '--port', 'eighty'])).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/^[^\n]*PORT[^\n]*\n$/),
    });
  });
});
