import { spawn } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { answerToTable } from '../../src/cli/answer-table.js';
import { solve } from '../../src/index.js';
import { encodeNpy } from '../support/npy.js';
import { CLI, cleanEnvironment } from '../support/server.js';
import { available, findProgram } from '../support/tools.js';
import { COURIERS, useFolder, watch } from './support.js';

const folder = useFolder();
const HOSTILE = ['\x1b]0;title\x07', '\x9b2J\u202e\r'];

test('a table lines up wide characters, and lists what is unmatched', () => {
  const answer = solve({
    rows: ['東京', 'e\u0301', 'left'],
    matrix: [
      [1, 50],
      [50, 12.5],
      [99, 99],
    ],
  });
  expect(answerToTable(answer).split('\n').slice(0, 6)).toEqual([
    'row   col  value',
    '東京  0        1',
    'e\u0301     1     12.5',
    '',
    'With no pair: 1 row.',
    'Optimal: 2 pairs, with the least total, 13.5.',
  ]);
});

// The flags of `script` differ outside Linux.
const script = process.platform === 'linux' ? findProgram(['script']) : undefined;

describe.runIf(available('script', script))('on a terminal', () => {
  function onTerminal(args: string, env = {}) {
    const variables = {
      ...cleanEnvironment(),
      SHELL: '/bin/sh',
      TERM: 'xterm',
      FORCE_COLOR: '0',
      CI: '',
      NODE: process.execPath,
      CLI,
      ...env,
    };
    return watch(
      spawn(String(script), ['-qec', `stty cols 200 rows 50; exec "$NODE" "$CLI" ${args}`, '/dev/null'], {
        cwd: folder.path,
        env: variables,
      }),
    );
  }

  test.each([
    ['a table', '', { rows: HOSTILE, matrix: [[1], [2]] }, 'Optimal: 1 pair'],
    [
      'a conflict',
      '',
      {
        rows: HOSTILE,
        cols: 3,
        edges: [
          [0, 0, 1],
          [1, 0, 1],
        ],
      },
      'Infeasible: ',
    ],
    ['JSON', '--json', { rows: HOSTILE, matrix: [[1], [2]] }, '"status":"optimal"'],
    [
      'CSV',
      '--csv',
      {
        rows: HOSTILE,
        matrix: [
          [1, 2],
          [2, 1],
        ],
      },
      'row,col,value',
    ],
    ['an error', '', { rows: [HOSTILE[1], HOSTILE[1]], matrix: [[1], [2]] }, 'rows[1]'],
  ])('ids in %s cannot drive it', async (_what, flag, problem, expected) => {
    const { stdout } = await onTerminal(`solve ${folder.write('hostile.json', problem)} ${flag}`, {
      TERM: 'dumb',
    }).ended;
    expect(stdout).toContain(expected);
    expect(stdout).toContain('\\u009b2J\\u202e');
    expect(stdout.replaceAll('\r\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  /** Types each answer once the text before it has come. */
  async function answering(args: string, steps: [shown: string, keys: string][]) {
    const { child, output, ended } = onTerminal(args);
    for (const [shown, keys] of steps) {
      await expect.poll(() => output.stdout, { timeout: 60_000 }).toContain(shown);
      child.stdin.write(keys);
    }
    return ended;
  }

  test('it asks, takes a number, and prints a command that gives the same answer unasked', async () => {
    folder.write('costs.csv', COURIERS);
    folder.write('my bans.csv', "courier,shop\nBike's,Deli\n");
    const { code, stdout } = await answering(
      "solve costs.csv --forbidden 'my bans.csv' --limit tightest --row-penalty 9 --csv",
      [
        ['Who is meant', '\r'],
        ['A number of pairs', '\x1b[B\x1b[B\r'],
        ['Which number', 'ten\r'],
        ['Type a number', '\x7f\x7f\x7f1\r'],
      ],
    );
    const [, args] = /without the questions:\s+matchproof (.*)/.exec(stdout) ?? [];
    expect(args).toContain('--size 1');
    const again = await onTerminal(args).ended;
    const pairs = 'Bike,,\r\nMoped,Deli,0\r\nVan,,';
    for (const text of [stdout, again.stdout]) expect(text.replaceAll('\r\r', '\r')).toContain(pairs);
    expect([code, again.code]).toEqual([0, 0]);
  });

  test('Ctrl-C at a question keeps the answers so far, and --json never asks', async () => {
    folder.write('costs.csv', COURIERS);
    folder.write('slips.csv', 'courier,shop\nBikke,Deli\nVan,Markett\n');
    const args = 'solve costs.csv --forbidden slips.csv';
    expect(
      await answering(args, [
        ['"Bikke"', '\r'],
        ['"Markett"', '\x03'],
      ]),
    ).toMatchObject({
      code: 130,
      stdout: expect.stringContaining(`matchproof ${args} --aliases '{"Bikke":"Bike"}'`),
    });
    expect(await onTerminal(`${args} --json`).ended).toMatchObject({ code: 2 });
  });

  test('with no file it does not wait for typing', async () => {
    expect(await onTerminal('solve').ended).toMatchObject({
      code: 2,
      stdout: expect.stringContaining('Name a file'),
    });
  });

  test('long work shows a bar, and Ctrl-C ends it', async () => {
    const size = 1500;
    const cells = Int32Array.from(
      { length: size * size },
      (_, cell) => Math.floor(cell / size) * (cell % size),
    );
    const file = folder.write('hard.npy', encodeNpy([cells], [size, size]));
    const { child, output, ended } = onTerminal(`solve ${file} --algorithm hungarian`);
    await expect.poll(() => output.stdout, { timeout: 100_000 }).toMatch(/Solving [█░]+ +\d+%/);
    child.stdin.write('\x03');
    expect(await ended).toMatchObject({ code: 130, stdout: expect.not.stringContaining('Optimal') });
  });
});
