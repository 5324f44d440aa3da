// Writes the files of --xlsx and --bundle. Without --force, it replaces only what matchproof itself has written.
import { createReadStream } from 'node:fs';
import { readFile, stat, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { bundleOf } from '../formats/answer/complete.js';
import { legendOf } from '../formats/answer/legend.js';
import { invalid } from '../formats/resolve/faults.js';
import type { AnyAnswer } from '../model/pairing.js';
import type { AnyProblem } from '../model/problem.js';
import type { Flags } from './flags.js';
import { fileFault, READ_HERE, STDIN } from './input.js';
import { jsonChunks } from './output.js';

interface Output {
  isOurs(path: string): Promise<boolean>;
  content(problem: AnyProblem, answer: AnyAnswer): Promise<Uint8Array | Uint8Array[]>;
}

const BUNDLE_START = /^\{"version":"[^"]+","createdAt":"[^"]+","problem":\{/;

/** A spreadsheet program writes its styles anew, so a workbook that the user has saved is the user's. */
const OUR_STYLES = '<cellStyleXfs count="1"><xf/></cellStyleXfs>';

async function isOurWorkbook(path: string): Promise<boolean> {
  const { unzip } = await import('../formats/upload/zip.js');
  const isWanted = (name: string): boolean => name === 'xl/styles.xml';
  const { files } = await unzip(await readFile(path), 'workbook', isWanted, 2 ** 20, READ_HERE);
  return [...files.values()].some((styles) => styles.includes(OUR_STYLES));
}

const OUTPUTS: Record<string, Output> = {
  bundle: {
    isOurs: async (path) => BUNDLE_START.test(await text(createReadStream(path, { end: 200 }))),
    content: async (problem, answer) => jsonChunks(bundleOf(problem, answer)),
  },
  xlsx: {
    isOurs: isOurWorkbook,
    async content(problem, answer) {
      const { answerToWorkbook } = await import('../formats/answer/workbook.js');
      return answerToWorkbook(answer, legendOf(problem, answer));
    },
  },
};

const wanted = (flags: Flags): [name: string, path: string][] =>
  Object.keys(OUTPUTS).flatMap((name) => (typeof flags[name] === 'string' ? [[name, flags[name]]] : []));

async function checkReplaceable(name: string, path: string, { force }: Flags): Promise<void> {
  const found = await stat(path).catch(() => undefined);
  if (found?.isDirectory()) throw invalid(`--${name} needs the name of a file, but ${path} is a folder.`);
  // An empty file, a device or a pipe holds nothing to lose.
  if (force || !found?.isFile() || found.size === 0) return;
  if (await OUTPUTS[name].isOurs(path).catch(() => false)) return;
  throw invalid(
    `--${name} would replace ${path}, which is not as matchproof wrote it. Name another file, or add --force.`,
  );
}

const identityOf = (path: string): Promise<string> =>
  stat(path).then(
    ({ dev, ino }) => `${dev} ${ino}`,
    () => resolve(path),
  );

const unwritable = (path: string) => (cause: unknown) =>
  Promise.reject(fileFault(cause, `${path} cannot be written`));

/** This runs before the solve, so that a mistyped path wastes no work and destroys none of the user's files. */
export async function checkOutputFiles(flags: Flags, inputs: string[]): Promise<void> {
  const taken = await Promise.all(inputs.map(identityOf));
  for (const [name, path] of wanted(flags)) {
    if (path === STDIN) throw invalid(`--${name} needs the name of a file to write.`);
    const identity = await identityOf(path);
    if (taken.includes(identity))
      throw invalid(`--${name} would overwrite ${path}, which this command also uses. Name another file.`);
    taken.push(identity);
    await stat(dirname(path)).catch(unwritable(path));
    await checkReplaceable(name, path, flags);
  }
}

export async function writeOutputFiles(problem: AnyProblem, answer: AnyAnswer, flags: Flags): Promise<void> {
  for (const [name, path] of wanted(flags)) {
    const content = await OUTPUTS[name].content(problem, answer);
    // The user may have saved the file during a long solve.
    await checkReplaceable(name, path, flags);
    await writeFile(path, content).catch(unwritable(path));
  }
}
