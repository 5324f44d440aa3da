import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { encodeNpy } from '../../src/client/npy.js';
import { SQUARE } from '../client/support.js';
import { CLI, startServer } from '../support/server.js';
import { COURIERS, run, start, useFolder } from './support.js';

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
    const { code, stdout } = await run(['solve', folder.write(name, content)]);
    expect([code, JSON.parse(stdout).total]).toEqual([0, 5]);
  });

  test('reads a sheet of a workbook', async () => {
    const { stdout } = await run(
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
    const { stdout } = await run(['solve', ...flags, '--csv'], COURIERS);
    expect(stdout).toBe('row,col,value\r\nMoped,Market,5\r\nVan,Deli,2\r\n');
  });

  test('names the flag that settles an ambiguous file, and obeys it', async () => {
    const file = folder.write('three.csv', '0,1,5\n1,0,3\n1,1,2\n0,0,9\n');
    expect(await run(['solve', file])).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringContaining('--layout edges'),
    });
    expect(JSON.parse((await run(['solve', file, '--layout', 'edges'])).stdout).total).toBe(8);
  });

  test('an infeasible problem prints its proof, and exits with 3', async () => {
    const { code, stdout } = await run(['solve', '-'], '{"matrix": [[1, null], [2, null]]}');
    expect([code, JSON.parse(stdout).status]).toEqual([3, 'infeasible']);
  });

  test.each([
    [2, 'cannot be read: no such file', ['solve', `${folder.path}/absent.csv`]],
    [2, 'cannot be read', ['solve', folder.path]],
    [2, 'Did you mean --objective', ['solve', couriers, '--objectiv', 'max']],
    [2, 'cannot be used with', ['solve', couriers, '--json', '--csv']],
    [2, 'name it with --url', ['solve', couriers, '--job']],
    [2, 'Usage:', []],
    [5, 'limit', ['solve', folder.write('vast.json', { rows: 1e9, cols: 1e9, edges: [] })]],
  ])('exits with %i and says "%s"', async (code, message, args) => {
    const ended = await run(args);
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

describe('verify', () => {
  test('tells a proven answer from a forged one, and from one that is not JSON', async () => {
    const { stdout } = await run(['solve', couriers]);
    const asPowerShellSaves = folder.write('answer.json', Buffer.from(`\uFEFF${stdout}`, 'utf16le'));
    const verify = (answer: string, ...flags: string[]) => run(['verify', couriers, '-', ...flags], answer);
    const [valid, forged, otherGoal, cutOff, twoTotals] = await Promise.all([
      run(['verify', couriers, asPowerShellSaves]),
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
