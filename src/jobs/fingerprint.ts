import { createHash } from 'node:crypto';
import { setImmediate } from 'node:timers/promises';
import type { Parcel } from '../pool/parcel.js';

/** The event loop gets a turn after this many bytes. */
const STEP_BYTES = 2 ** 18;
const BOUNDARY = /;\s*boundary=(?:"([^"]+)"|([^;\s]+))/i;

/**
 * Tells a retry from another request. A client draws a new multipart boundary each time that it sends a form,
 * so the boundary is left out.
 */
export async function fingerprintOf({
  chunks,
  contentType = '',
  contentEncoding,
  query,
}: Parcel): Promise<string> {
  const [, quoted, bare] = BOUNDARY.exec(contentType) ?? [];
  const boundary = Buffer.from((quoted ?? bare) ? `--${quoted ?? bare}` : '');
  const fields = Object.entries(query).sort(([a], [b]) => (a < b ? -1 : 1));
  const hash = createHash('sha256').update(
    JSON.stringify([contentType.replace(BOUNDARY, ''), contentEncoding, fields]),
  );
  // The last bytes of a step are carried over, since a boundary may have begun in them.
  let carried: Buffer = Buffer.alloc(0);
  for (const chunk of chunks) {
    for (let offset = 0; offset < chunk.length; offset += STEP_BYTES) {
      if (offset > 0) await setImmediate();
      const step = chunk.subarray(offset, offset + STEP_BYTES);
      if (boundary.length === 0) {
        hash.update(step);
        continue;
      }
      const text = Buffer.concat([carried, step]);
      let from = 0;
      for (let at = text.indexOf(boundary); at >= 0; at = text.indexOf(boundary, from)) {
        hash.update(text.subarray(from, at)).update('--');
        from = at + boundary.length;
      }
      const safe = Math.max(from, text.length - boundary.length + 1);
      hash.update(text.subarray(from, safe));
      carried = text.subarray(safe);
    }
  }
  return hash.update(carried).digest('hex');
}
