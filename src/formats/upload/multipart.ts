import { Busboy } from '@fastify/busboy';
import { invalid } from '../resolve/faults.js';
import type { Document } from './document.js';

const MOST_PARTS = 64;
const LONGEST_HEADERS = 2 ** 13;

function boundaryOf(contentType: string): string {
  const match = /;\s*boundary=(?:"([^"\\]{1,200})"|([^\s;"\\]{1,200}))/i.exec(contentType);
  if (match) return match[1] ?? match[2];
  throw invalid('The multipart Content-Type has no boundary. Let your HTTP client set that header itself.');
}

/**
 * Finds the charset that each part declares, as the parser drops it. The parser also makes a stream for every part
 * in one go, so their number is bounded here, before it starts.
 */
function surveyParts(bytes: Buffer, boundary: string): { name: string; charset: string }[] {
  const marker = `\r\n--${boundary}`;
  const parts: { name: string; charset: string }[] = [];
  for (let count = 0, at = 0; at >= 0; at = bytes.indexOf(marker, at + 1)) {
    if (count++ > MOST_PARTS)
      throw invalid(`The multipart body has too many parts. The limit is ${MOST_PARTS}.`);
    const [headers] = bytes.toString('latin1', at, at + LONGEST_HEADERS).split('\r\n\r\n', 1);
    const name = /^content-disposition:.*?;\s*name="?(\w+)/im.exec(headers)?.[1];
    if (name)
      parts.push({ name, charset: /^content-type:.*?(;\s*charset=[^;\r]+)/im.exec(headers)?.[1] ?? '' });
  }
  return parts;
}

interface Part {
  name: string;
  contentType: string;
  chunks: Buffer[];
}

function parseParts(bytes: Buffer, boundary: string): Promise<Part[]> {
  return new Promise((resolve, reject) => {
    const parts: Part[] = [];
    const fail = (): void =>
      reject(invalid('The multipart body is cut off, or does not match the boundary in its Content-Type.'));
    const headers = { 'content-type': `multipart/form-data; boundary="${boundary}"` };
    const parser = new Busboy({ headers, isPartAFile: () => true });
    parser.on('file', (name, stream, _fileName, _encoding, contentType) => {
      const chunks: Buffer[] = [];
      parts.push({ name: name ?? '', contentType, chunks });
      stream.on('data', (chunk) => chunks.push(chunk)).on('error', fail);
    });
    parser.on('error', fail).on('finish', () => resolve(parts));
    // Written in one piece, a part comes back as one view of the body, not as a copy.
    parser.end(bytes);
  });
}

export async function readParts(bytes: Buffer, contentType: string): Promise<[name: string, Document][]> {
  const boundary = boundaryOf(contentType);
  const surveyed = surveyParts(bytes, boundary);
  return (await parseParts(bytes, boundary)).map(({ name, contentType, chunks }) => {
    const at = surveyed.findIndex((part) => part.name === name);
    const charset = at < 0 ? '' : surveyed.splice(at, 1)[0].charset;
    const content = chunks.length === 1 ? chunks[0] : Buffer.concat(chunks);
    return [name, { name: `The part "${name}"`, bytes: content, contentType: contentType + charset }];
  });
}
