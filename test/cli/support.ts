import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { afterAll, vi } from 'vitest';
import { runProgram } from '../../src/cli/program.js';
import { CLI, cleanEnvironment } from '../support/server.js';

export const COURIERS = 'courier,Bakery,Deli,Market\nBike,4,1,3\nMoped,2,0,5\nVan,3,2,2\n';

/** A folder for all the tests of a file. */
export function useFolder() {
  const path = mkdtempSync(join(tmpdir(), 'matchproof-test-'));
  afterAll(() => rmSync(path, { recursive: true, force: true }));
  return {
    path,
    write(name: string, content: string | Uint8Array | object): string {
      const isRaw = typeof content === 'string' || content instanceof Uint8Array;
      writeFileSync(join(path, name), isRaw ? content : JSON.stringify(content));
      return join(path, name);
    },
  };
}

export function watch(child: ChildProcessWithoutNullStreams) {
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  }
  // A command may end before it has read its input.
  child.stdin.on('error', () => {});
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export function start(args: string[], env: Record<string, string> = {}) {
  return watch(spawn(process.execPath, [CLI, ...args], { env: { ...cleanEnvironment(), ...env } }));
}

export function run(args: string[], stdin: string | Uint8Array = '', env: Record<string, string> = {}) {
  const { child, ended } = start(args, env);
  child.stdin.end(stdin);
  return ended;
}

async function runInProcess(args: string[], stdin: string | Uint8Array) {
  const output = { stdout: '', stderr: '' };
  const collecting = (name: keyof typeof output) => (text: string | Uint8Array) => {
    output[name] += Buffer.from(text);
    return true;
  };
  const spies = [
    vi.spyOn(process, 'stdin', 'get').mockReturnValue(Readable.from([Buffer.from(stdin)]) as never),
    vi.spyOn(process.stdout, 'write').mockImplementation(collecting('stdout')),
    vi.spyOn(process.stderr, 'write').mockImplementation(collecting('stderr')),
    vi.spyOn(console, 'error').mockImplementation((text) => collecting('stderr')(`${text}\n`)),
  ];
  try {
    const code = await runProgram(args);
    return { code, ...output };
  } finally {
    for (const spy of spies) spy.mockRestore();
  }
}

let latest: Promise<unknown> = Promise.resolve();

/** Does what `run` does, without the cost of a process. The runs take turns, as they share the standard streams. */
export function runHere(args: string[], stdin: string | Uint8Array = '') {
  const ended = latest.then(() => runInProcess(args, stdin));
  latest = ended;
  return ended;
}
