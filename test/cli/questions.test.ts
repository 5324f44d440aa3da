import { spawn } from 'node:child_process';
import { expect, test } from 'vitest';
import { commandLine, flagsOfChoice, withSet } from '../../src/cli/choices.js';
import { withChoice } from '../../src/index.js';
import { CLI, cleanEnvironment } from '../support/server.js';
import { COURIERS, run, useFolder, watch } from './support.js';

const folder = useFolder();
const couriers = folder.write('couriers.csv', COURIERS);
const bans = folder.write('bans.csv', "courier,shop\n$(Bike)'s,Deli\n");
const moreBans = folder.write('more.csv', 'courier,shop\nMoped,Dely\n');
const ARGS = ['solve', couriers, '--forbidden', bans, '--forbidden', moreBans];

test('with no terminal, each choice has flags that a shell takes as they are', async () => {
  const { code, stdout, stderr } = await run(ARGS);
  expect([code, stdout]).toEqual([2, '']);
  const questions = stderr.split('\n\n').map((text) => text.split('\n'));
  expect(questions.map(([headline]) => headline.split(': ')[0])).toEqual([bans, moreBans]);
  const flags = questions.map((lines) => lines[2]).join(' ');
  const shell = spawn('sh', ['-c', `exec "$@" ${flags}`, 'sh', process.execPath, CLI, ...ARGS], {
    env: cleanEnvironment(),
  });
  expect(JSON.parse((await watch(shell).ended).stdout).total).toBe(7);
});

test('--json prints the questions, and --options takes what their choices set', async () => {
  const { code, stdout } = await run([...ARGS, '--json']);
  const { questions, ...error } = JSON.parse(stdout);
  expect([code, error.code, questions.length]).toEqual([2, 'ambiguous_input', 2]);
  const options = questions.reduce((merged, { choices }) => withChoice(merged, choices[0].set), {});
  expect(JSON.parse((await run([...ARGS, '--options', JSON.stringify(options)])).stdout).total).toBe(7);
});

const typed = (flags = {}, options = {}, command = 'solve') => ({
  command,
  args: ['a b.csv'],
  flags,
  options,
  files: [],
});

test.each([
  [{ set: { layout: 'edges', header: false } }, typed(), '--layout edges --header false'],
  [{ set: { key: 'durations' } }, typed(), '--data-key durations'],
  [{ set: { ignore: ['Time', 'Your age'] } }, typed(), "--ignore 'Time,Your age'"],
  [
    { set: { ignore: ['A, B', 3] } },
    typed({ ignore: '3' }),
    `--ignore '["A, B",3]' (in place of your --ignore)`,
  ],
  [{ ask: 'colMax' }, typed(), '--col-max NUMBER'],
  [{ ask: 'values.no' }, typed({ values: '{"yes":1}' }), `--values '{"no":NUMBER}'`],
  [{ set: { sheet: 'a\x1b' } }, typed(), String.raw`--options '{"sheet":"a\u001b"}'`],
  [{ set: { locked: [[0, 1]] } }, typed({ locked: ['x.csv'] }), `--options '{"locked":[[0,1]]}'`],
  [
    { set: { size: 'any' } },
    typed({ options: 'o.json' }, { size: 2 }),
    `--options '{"size":"any"}' (in place of your --options)`,
  ],
  [{ set: { type: 'assignment' } }, typed({ type: 'pairing' }, {}, 'pair'), '(with solve in place of pair)'],
  [{}, typed(), ''],
])('the choice %j is written as flags', (choice, invocation, flags) => {
  expect(flagsOfChoice(invocation, { label: '', ...choice })).toBe(flags);
});

test('the command that repeats a run holds the answers, but not the key', () => {
  const invocation = typed({ url: 'http://a', key: 'SECRET', type: 'pairing', unmatched: false }, {}, 'pair');
  expect(commandLine(withSet(invocation, { objective: 'max' }))).toBe(
    "matchproof pair 'a b.csv' --url http://a --no-unmatched --objective max --key KEY",
  );
});
