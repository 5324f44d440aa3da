import { readFile, stat } from 'node:fs/promises';
import { getSystemErrorMap } from 'node:util';
import { filePayload } from '../client/encode-problem.js';
import type { Upload } from '../formats/index.js';
import { MatchproofError } from '../model/errors.js';
import { DEFAULT_LIMITS } from '../model/limits.js';
import { type Flags, queryOf } from './problem-flags.js';

export const STDIN = '-';

type Bytes = Uint8Array<ArrayBuffer>;
export type FileUpload = Omit<Upload, 'bytes' | 'query'> & { bytes: Bytes; query: Record<string, string> };

export const nameOf = (path: string): string => (path === STDIN ? 'The standard input' : path);

function checkSize(bytes: number, path: string): void {
  if (bytes <= DEFAULT_LIMITS.bodyBytes) return;
  throw new MatchproofError(
    'too_large',
    `${nameOf(path)} is past the limit of ${DEFAULT_LIMITS.bodyBytes} bytes.`,
  );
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

export async function readBytes(path: string): Promise<Bytes> {
  try {
    if (path === STDIN) return await readStdin();
    checkSize((await stat(path)).size, path);
    return await readFile(path);
  } catch (cause) {
    const reason = getSystemErrorMap().get((cause as NodeJS.ErrnoException).errno ?? 0)?.[1];
    if (reason === undefined) throw cause;
    throw new MatchproofError('invalid_input', `${nameOf(path)} cannot be read: ${reason}.`, { cause });
  }
}

/** UTF-8, or the UTF-16 that a redirection in Windows PowerShell writes. */
export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder(bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8').decode(bytes);
}

/** The other formats show what they are by their content. */
function contentTypeOf(path: string): string | undefined {
  if (/\.csv(\.gz)?$/i.test(path)) return 'text/csv';
  return /\.tsv(\.gz)?$/i.test(path) ? 'text/tab-separated-values' : undefined;
}

/** The request that the file and flags stand for, whether it is read here or by a service. */
export async function uploadOf(path: string, flags: Flags): Promise<FileUpload> {
  const upload = { bytes: await readBytes(path), contentType: contentTypeOf(path), query: queryOf(flags) };
  if (typeof flags.options !== 'string') return upload;
  const isInline = flags.options.trimStart().startsWith('{');
  const options = isInline ? flags.options : decodeText(await readBytes(flags.options));
  const { body } = filePayload(new Blob([upload.bytes], { type: upload.contentType }), options);
  const encoded = new Response(body);
  const contentType = encoded.headers.get('content-type') || undefined;
  return { ...upload, bytes: new Uint8Array(await encoded.arrayBuffer()), contentType };
}
