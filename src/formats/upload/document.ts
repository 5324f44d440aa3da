import { MatchproofError } from '../../model/errors.js';
import { JsonReader } from '../json/reader.js';
import { OPEN_OBJECT } from '../json/syntax.js';
import type { ReadContext } from '../resolve/context.js';
import { invalid } from '../resolve/faults.js';
import { fromUnicode } from '../text/unicode.js';

/** A body, or one part of a multipart body, after decompression. */
export interface Document {
  /** Errors call the document by this name. */
  name: string;
  bytes: Buffer;
  contentType?: string;
}

export function mediaType(contentType = ''): string {
  const end = contentType.indexOf(';');
  return (end < 0 ? contentType : contentType.slice(0, end)).trim().toLowerCase();
}

/** Clients often declare UTF-8 without having looked at the file, so that counts for nothing. */
export function declaredCharset({ contentType = '' }: Document): string | undefined {
  return /;\s*charset="?(?!utf-?8|us-ascii)([\w-]+)/i.exec(contentType)?.[1];
}

export function checkNotEmpty({ name, bytes }: Document): void {
  if (bytes.length > 0) return;
  const detail = `${name} is empty. With curl, send a file as --data-binary @FILE.`;
  throw new MatchproofError('invalid_input', detail, { fault: { text: 'The file is empty.' } });
}

export function parseJson<Value>(
  document: Document,
  context: ReadContext,
  read: (json: JsonReader) => Value,
): Value {
  checkNotEmpty(document);
  const text = fromUnicode(document.bytes, context, declaredCharset(document));
  if (text[0] !== OPEN_OBJECT && /^[^{[]*(```|~~~)/.test(text.toString('latin1', 0, 512)))
    throw invalid('The JSON stands in a Markdown fence. Delete the lines with ``` and any text around them.');
  return new JsonReader(text, document.name, context.control).whole(read);
}
