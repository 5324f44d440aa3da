import { type ChildProcessWithoutNullStreams, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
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
