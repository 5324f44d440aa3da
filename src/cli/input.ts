// Turns a command's arguments into the request that they stand for, whether it is read here or by a service.

import { readFile, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { partsPayload, uploadOf } from '../client/encode-problem.js';
import { exactJson } from '../client/transport.js';
import type { ReadContext, Upload } from '../formats/index.js';
import { JsonReader } from '../formats/json/reader.js';
import { invalid, mismatch, tooLarge } from '../formats/resolve/faults.js';
import { UNCONTROLLED } from '../model/control.js';
import { MatchproofError } from '../model/errors.js';
import { PART_NAMES } from '../model/fields.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { type Fields, isRecord } from '../model/records.js';
import { type Flags, namesFile, pairOf, queryOf, quotaOf } from './flags.js';

export const STDIN = '-';

export const READ_HERE: ReadContext = { limits: DEFAULT_LIMITS, control: UNCONTROLLED };

type Bytes = Uint8Array<ArrayBuffer>;
export type Typed = Pick<Invocation, 'command' | 'args' | 'flags'>;
export type FileUpload = Omit<Upload, 'bytes' | 'query'> & { bytes: Bytes; query: Record<string, string> };

/** A command as the user gave it, and later with the answers to its questions. */
export interface Invocation {
  command: string;
  /** These are the positional arguments. */
  args: string[];
  flags: Flags;
  /** This is the content of --options. */
  options: Fields;
  files: { part: string; path: string; bytes: Bytes }[];
}

export const nameOf = (path: string): string => (path === STDIN ? 'The standard input' : path);

function checkSize(bytes: number, path: string): void {
  if (bytes <= DEFAULT_LIMITS.bodyBytes) return;
  throw tooLarge(`${nameOf(path)} is past the limit of ${DEFAULT_LIMITS.bodyBytes} bytes.`);
}

async function readStdin(): Promise<Bytes> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of process.stdin) {
    bytes += chunk.length;
    checkSize(bytes, STDIN);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Puts an error of the file system in words. Any other error stays as it is. */
export function fileFault(cause: unknown, what: string): unknown {
  const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
  return reason === undefined
    ? cause
    : new MatchproofError('invalid_input', `${what}: ${reason}.`, { cause });
}

async function readBytes(path: string): Promise<Bytes> {
  try {
    if (path === STDIN) return await readStdin();
    checkSize((await stat(path)).size, path);
    return await readFile(path);
  } catch (cause) {
    throw fileFault(cause, `${nameOf(path)} cannot be read`);
  }
}

/** Reads UTF-8, or the UTF-16 that a redirection in Windows PowerShell writes. */
export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path);
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

export function parseJson(text: string, place: string, refusesRounding = false): unknown {
  const reader = new JsonReader(Buffer.from(text), place, UNCONTROLLED);
  reader.refusesRounding = refusesRounding;
  return reader.whole((json) => json.value());
}

/** Only CSV and TSV go by their file's name, as the other formats are known by their content. */
function contentTypeOf(path: string): string | undefined {
  if (/\.csv(\.gz)?$/i.test(path)) return 'text/csv';
  return /\.tsv(\.gz)?$/i.test(path) ? 'text/tab-separated-values' : undefined;
}

const isInline = (options: string): boolean => options.trimStart().startsWith('{');

async function readOptions(given: Flags[string]): Promise<Fields> {
  if (typeof given !== 'string') return {};
  const options = parseJson(isInline(given) ? given : await readText(given), '--options', true);
  if (!isRecord(options)) throw mismatch('--options', options, 'an object');
  return options;
}

/** Returns the files that hold the problem, by the names of their parts. */
function pathsOf(path: string | undefined, flags: Flags): [part: string, path: string][] {
  const paths = PART_NAMES.flatMap((part) =>
    [flags[part] ?? []]
      .flat()
      .filter((file) => namesFile(part, file))
      .map((file): [string, string] => [part, String(file)]),
  );
  const hasPoints = paths.some(([part]) => part.endsWith('Points'));
  if (hasPoints && (path !== undefined || flags.rowPoints === undefined))
    throw invalid(
      'Points take the place of the file: give --row-points, with --col-points unless it is a pairing, and no other file of values.',
    );
  if (path === undefined && !hasPoints && process.stdin.isTTY)
    throw invalid('Name a file, or pipe a problem in. Add --help to see how.');
  return hasPoints ? paths : [['data', path ?? STDIN], ...paths];
}

/** Returns every file that the problem comes from. */
export function inputPaths(path: string | undefined, flags: Flags): string[] {
  const { options } = flags;
  const paths = pathsOf(path, flags).map(([, file]) => file);
  return typeof options === 'string' && !isInline(options) ? [...paths, options] : paths;
}

export function checkOneStdin(paths: string[]): void {
  if (paths.filter((path) => path === STDIN).length > 1)
    throw invalid('Only one of the files can be the standard input.');
}

/** Reads each file once, as a pipe cannot be read again after a question. `path` is the main file. */
export async function openInvocation(typed: Typed, path: string | undefined): Promise<Invocation> {
  checkOneStdin(inputPaths(path, typed.flags));
  const options = await readOptions(typed.flags.options);
  const files: Invocation['files'] = [];
  for (const [part, file] of pathsOf(path, typed.flags))
    files.push({ part, path: file, bytes: await readBytes(file) });
  return { ...typed, options, files };
}

/** The flags that are repeated add to the lists of --options. */
function allOptions({ options, flags: { quota, whyNot } }: Invocation): Fields {
  const all = { ...options };
  if (Array.isArray(quota)) all.quotas = [options.quotas ?? [], quota.map(quotaOf)].flat();
  if (Array.isArray(whyNot)) all.whyNot = [options.whyNot ?? [], whyNot.map(pairOf)].flat();
  return all;
}

export async function requestOf(invocation: Invocation): Promise<FileUpload> {
  const { files, flags } = invocation;
  const [query, options] = [queryOf(flags), exactJson(allOptions(invocation))];
  const [{ part, path, bytes }] = files;
  if (files.length === 1 && part === 'data' && options === '{}')
    return { bytes, contentType: contentTypeOf(path), query };
  const parts = files.map((file): [string, Blob] => [
    file.part,
    new Blob([file.bytes], { type: contentTypeOf(file.path) }),
  ]);
  return { ...(await uploadOf(partsPayload(parts, options))), query };
}
