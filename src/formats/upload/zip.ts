import { ERR_INVALID_CRC32, Uint8ArrayReader, ZipReader } from '@zip.js/zip.js/lib/zip-core-custom.js';
import { MatchproofError } from '../../model/errors.js';
import { type ReadContext, reserve } from '../resolve/context.js';
import { damaged, tooLarge } from '../resolve/faults.js';

const MOST_ENTRIES = 10_000;

interface Archive {
  names: string[];
  /** The contents of the entries that were asked for. */
  files: Map<string, Buffer>;
}

/** The library checks each entry against its declared size and its CRC. */
export async function unzip(
  bytes: Buffer,
  noun: 'workbook' | 'npz file',
  isWanted: (name: string) => boolean,
  mostBytes: number,
  context: ReadContext,
): Promise<Archive> {
  const { names, files }: Archive = { names: [], files: new Map() };
  const source = new Uint8ArrayReader(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
  // The library would copy each piece before it reads it.
  source.readUint8Array = async (start, length) =>
    new Uint8Array(
      bytes.buffer as ArrayBuffer,
      bytes.byteOffset + start,
      Math.max(0, Math.min(length, bytes.length - start)),
    );
  // Some writers of workbooks give an entry other flags in its header than in the directory.
  const reader = new ZipReader(source, { checkCrc32: true, strictness: 'tolerant', useWebWorkers: false });
  let total = 0;
  try {
    for await (const entry of reader.getEntriesGenerator()) {
      if (names.push(entry.filename) > MOST_ENTRIES)
        throw tooLarge(`The ${noun} has more than ${MOST_ENTRIES} parts, which is the limit.`);
      if (entry.directory || !isWanted(entry.filename)) continue;
      total += entry.uncompressedSize;
      if (total > mostBytes)
        throw tooLarge(
          `The ${noun} unpacks to more than ${mostBytes} bytes, which is the limit.${noun === 'workbook' ? ' Save the table as CSV.' : ''}`,
        );
      reserve(context, entry.uncompressedSize);
      const content = Buffer.allocUnsafeSlow(entry.uncompressedSize);
      let length = 0;
      const write = (chunk: Uint8Array): void => {
        content.set(chunk, length);
        length += chunk.length;
        context.control.checkpoint();
      };
      await entry.getData(new WritableStream({ write }));
      files.set(entry.filename, content.subarray(0, length));
    }
  } catch (error) {
    if (error instanceof MatchproofError) throw error;
    const { message } = error as Error;
    const reason = message === ERR_INVALID_CRC32 ? 'its CRC checksum is wrong' : message;
    throw damaged(`The ${noun} is damaged or cut off (${reason}). Save it again.`);
  }
  return { names, files };
}
