import type { Format } from './detect.js';
import type { Document } from './document.js';
import type { FileContent, FileContext } from './file.js';
import { readForeignJson } from './foreign-json.js';
import { readNpy } from './npy/matrix.js';

/** Most readers load on first use, so that a thread starts fast. */
export async function readFile(format: Format, data: Document, context: FileContext): Promise<FileContent> {
  switch (format) {
    case 'json':
      return readForeignJson(data, context);
    case 'npy':
      return readNpy(data.bytes, context);
    case 'npz':
      return (await import('./npz.js')).readNpz(data.bytes, context);
    case 'mtx':
      return (await import('./text/matrix-market.js')).readMatrixMarket(data.bytes, context);
    case 'dimacs':
      return (await import('./text/dimacs.js')).readDimacs(data.bytes, context);
    case 'orlib':
      return (await import('./text/or-library.js')).readOrLibrary(data.bytes, context);
    case 'preflib':
      return (await import('./text/preflib.js')).readPreflib(data.bytes, context);
    case 'tsplib':
      return (await import('./text/tsplib.js')).readTsplib(data.bytes, context);
    default: {
      const { openSheet, readSheet } = await import('./table/index.js');
      return readSheet(await openSheet(format, data, context), context);
    }
  }
}
