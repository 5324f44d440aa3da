import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readArrival } from '../../src/online/read-arrival.js';
import { scanArrival } from '../../src/online/scan-arrival.js';
import { startRun } from './support.js';

const PLAIN = ['a', 'ab', 'id', 'é', '😀', ':,}', '__proto__', '\ufeffa'];
const ids = [...PLAIN, 'a\\', '\\u0061', '\n', '\ufffd'];
const MARKETS = {
  candidates: startRun({ algorithm: 'ranking', offline: ids.map((id) => ({ id })) }).state.market,
  bids: startRun({ algorithm: 'adwords', offline: ids.map((id) => ({ id, budget: 1 })) }).state.market,
};

const amount = fc
  .tuple(fc.integer({ min: 0, max: 1e15 - 1 }), fc.nat(15))
  .map(([whole, cut]) => (whole - (whole % 10 ** cut)) / 1e6);

const arrivalOf = (names: string[]) =>
  fc
    .record({
      field: fc.constantFrom('candidates', 'bids'),
      id: fc.constantFrom(...names),
      bids: fc.uniqueArray(fc.tuple(fc.constantFrom(...names), amount), {
        minLength: 1,
        selector: ([name]) => name,
      }),
      slots: fc.option(fc.integer({ min: 1, max: 100 }), { nil: undefined, freq: 2 }),
      order: fc.shuffledSubarray([0, 1, 2], { minLength: 3 }),
      indent: fc.constantFrom('', ' ', '\t\r'),
    })
    .map(({ field, id, bids, slots, order, indent }) => {
      const offers = field === 'bids' ? Object.fromEntries(bids) : bids.map(([name]) => name);
      const fields = Object.entries({ id, [field]: offers, slots });
      const arrival = Object.fromEntries(order.map((at) => fields[at]));
      return { market: MARKETS[field], text: Buffer.from(JSON.stringify(arrival, null, indent)) };
    });

it('reads every arrival in its usual spelling, as the general reader does', () => {
  fc.assert(
    fc.property(arrivalOf(PLAIN), ({ market, text }) => {
      expect(scanArrival(text, market)).toEqual(readArrival(JSON.parse(String(text)), market));
    }),
    { numRuns: 500 },
  );
});

it('takes no damaged text that the general reader would refuse, or read otherwise', () => {
  const insertion = fc.subarray([...Buffer.from('"\\,:.019e-{}[] a\n\0'), 0xff], { maxLength: 1 });
  let taken = 0;
  fc.assert(
    fc.property(
      arrivalOf(ids),
      fc.noBias(fc.nat()),
      fc.nat(1),
      insertion,
      ({ market, text }, place, cut, inserted) => {
        const at = place % (text.length + 1);
        const damaged = Buffer.concat([text.subarray(0, at), Buffer.from(inserted), text.subarray(at + cut)]);
        const scanned = scanArrival(damaged, market);
        if (!scanned) return;
        taken++;
        expect(isUtf8(damaged)).toBe(true);
        expect(scanned).toEqual(readArrival(JSON.parse(String(damaged)), market));
      },
    ),
    { numRuns: 20_000 },
  );
  expect(taken).toBeGreaterThan(500);
});

it.each(['01', '1.', '.5', '1e2', '-0', '0.1234567', '1000000001', '1,"a":2', '1,'])(
  'leaves the bid %s to the general reader',
  (bid) => {
    expect(scanArrival(Buffer.from(`{"id":"x","bids":{"a":${bid}}}`), MARKETS.bids)).toBeUndefined();
  },
);

it.each([
  '"slots":0',
  '"slots":101',
  '"slots":02',
  '"slots":2.0',
  '"slots":2,"slots":2',
  '"id":"y"',
  '"bids":{"ab":1}',
])('leaves an arrival that ends in %s to the general reader', (field) => {
  expect(scanArrival(Buffer.from(`{"id":"x","bids":{"a":1},${field}}`), MARKETS.bids)).toBeUndefined();
});
