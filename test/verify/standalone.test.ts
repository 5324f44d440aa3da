import { createContext, runInContext } from 'node:vm';
import { build } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { verify } from '../../src/standalone-verify.js';
import { realAnswer } from './support/forge.js';

async function bundle(entry: string) {
  const { outputFiles, metafile } = await build({
    entryPoints: [entry],
    bundle: true,
    write: false,
    metafile: true,
    platform: 'browser',
    globalName: 'checker',
  });
  return { code: outputFiles[0].text, sources: Object.keys(metafile.inputs) };
}

describe('matchproof/verify', () => {
  it('has checkers that run no code from outside their folder', async () => {
    const { sources } = await bundle('src/verify/index.ts');
    expect(sources.filter((path) => !path.startsWith('src/verify/'))).toEqual([]);
  });

  it('works with no package and none of the globals of Node', async () => {
    const { code, sources } = await bundle('src/standalone-verify.ts');
    expect(
      sources.filter((path) => !/^src\/(verify|model|formats\/resolve|client|standalone)/.test(path)),
    ).toEqual([]);
    const problem = { edges: [['a', 'x', 0.5]] };
    const call = `checker.verify(${JSON.stringify(problem)}, ${JSON.stringify(realAnswer(problem))}).valid`;
    expect(runInContext(`${code};${call}`, createContext({ TextEncoder }))).toBe(true);
  });

  it('throws for a faulty problem, which no verdict would describe', () => {
    expect(() => verify({ matrix: [[1], [2, 3]] }, {})).toThrow(
      expect.objectContaining({ code: 'invalid_input' }),
    );
  });
});
