import fc from 'fast-check';
import { expect, it } from 'vitest';
import { fingerprintOf } from '../../src/jobs/fingerprint.js';

function formOf(boundary: string, content: string, cut: number) {
  const bytes = Buffer.from(`--${boundary}\r\n\r\n${content}\r\n--${boundary}--\r\n`);
  const contentType = `multipart/form-data; boundary=${boundary}`;
  return { chunks: [bytes.subarray(0, cut), bytes.subarray(cut)], contentType, query: {} };
}

it('depends on a form’s content, but not on its boundary or on where its chunks are cut', async () => {
  const boundary = fc.stringMatching(/^[A-Z]{1,20}$/);
  const content = fc.stringMatching(/^[a-z,-]{0,20}$/);
  await fc.assert(
    fc.asyncProperty(
      boundary,
      boundary,
      content,
      fc.nat(70),
      fc.nat(70),
      async (one, two, text, cut, recut) => {
        const fingerprint = await fingerprintOf(formOf(one, text, cut));
        expect(await fingerprintOf(formOf(two, text, recut))).toBe(fingerprint);
        expect(await fingerprintOf(formOf(one, `${text}1`, cut))).not.toBe(fingerprint);
      },
    ),
  );
});

it('depends on the last byte of a large body and on the query, but not on the query’s order', async () => {
  const of = (last: number, query: Record<string, string>) =>
    fingerprintOf({ chunks: [new Uint8Array(1e6).fill(last, -1)], query });
  const fingerprint = await of(1, { a: '1', b: '2' });
  expect(await of(1, { b: '2', a: '1' })).toBe(fingerprint);
  expect(await of(2, { a: '1', b: '2' })).not.toBe(fingerprint);
  expect(await of(1, { a: '2', b: '1' })).not.toBe(fingerprint);
});
