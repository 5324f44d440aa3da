import { JsonReader } from './json/reader.js';
import type { ReadContext } from './resolve/context.js';
import { invalid } from './resolve/faults.js';
import { fromUnicode } from './text/unicode.js';

/** A body, or one part of a multipart body, after decompression. */
export interface Document {
  /** What errors call it. */
  name: string;
  bytes: Buffer;
  contentType?: string;
}

export function mediaType(contentType = ''): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

export function checkNotEmpty({ name, bytes }: Document): void {
  if (bytes.length === 0) throw invalid(`${name} is empty. With curl, send a file as --data-binary @FILE.`);
}

export function parseJson<Value>(
  document: Document,
  context: ReadContext,
  read: (json: JsonReader) => Value,
): Value {
  checkNotEmpty(document);
  return new JsonReader(fromUnicode(document.bytes, context), document.name, context.control).whole(read);
}
