import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import { expect, test } from 'vitest';

const READER = `
  Promise.all(['formats/index.js', 'model/limits.js', 'model/control.js'].map(load))
    .then(([{ readRequest }, { DEFAULT_LIMITS }, { UNCONTROLLED }]) =>
      readRequest({ bytes: workerData.bytes, query: {} }, { limits: DEFAULT_LIMITS, control: UNCONTROLLED }))
    .then(({ problem: { rows, cols } }) => rows.count + ' × ' + cols.count, (error) => error.code)
`;

const WATCHER = `
  Promise.all(['formats/upload/heap-watch.js', 'model/control.js'].map(load))
    .then(([{ HeapWatch }, { UNCONTROLLED }]) => {
      const watch = new HeapWatch(UNCONTROLLED);
      watch.step(2 ** 20);
      globalThis.values = Array.from({ length: 48 }, () => Array(2 ** 17).fill(0.5));
      if (!workerData.keeps) globalThis.values.fill(null);
      watch.step(2 ** 20);
    })
    .then(() => 'read', (error) => error.code)
`;

/** `promise` is the source of an expression, which may use `load` and `workerData`. */
async function inSmallHeap(promise: string, data: object): Promise<string> {
  const script = `
    const { parentPort, workerData } = require('node:worker_threads');
    const load = (path) => import(new URL(path, workerData.dist));
    ${promise}.then((outcome) => parentPort.postMessage(outcome));
  `;
  const workerData = { ...data, dist: new URL('../../dist/', import.meta.url).href };
  const resourceLimits = { maxOldGenerationSizeMb: 96, maxYoungGenerationSizeMb: 16 };
  const [outcome] = await once(new Worker(script, { eval: true, workerData, resourceLimits }), 'message');
  return outcome;
}

const readInSmallHeap = (...pieces: (string | Buffer)[]) =>
  inSmallHeap(READER, { bytes: Buffer.concat(pieces.map((piece) => Buffer.from(piece))) });

const repeated = (text: string, count: number) => Buffer.alloc(text.length * count, text);

test.each([
  ['empty objects', '{},', 5_000_000],
  ['objects with a large number for a key', '{"999":0},', 100_000],
  ['long strings', `"${'x'.repeat(100_000)}",`, 1200],
])('%s that would fill the heap are refused', async (_, item, count) => {
  expect(await readInSmallHeap('{"warmStart": {"pairs": [', repeated(item, count), '0]}}')).toBe('too_large');
});

test('values count against the heap while they are kept, and not once they are garbage', async () => {
  expect(await inSmallHeap(WATCHER, { keeps: true })).toBe('too_large');
  expect(await inSmallHeap(WATCHER, { keeps: false })).toBe('read');
});

test('a line of a table that would fill the heap is refused', async () => {
  expect(await readInSmallHeap('1', repeated(',', 15_000_000), '\n')).toBe('too_large');
});

test('a JSON matrix that JSON.parse could not hold in the heap is read', async () => {
  const row = `[${Array(4000).fill(0.5)}]`;
  expect(await readInSmallHeap('{"matrix": [', repeated(`${row},`, 3999), row, ']}')).toBe('4000 × 4000');
});

test('the labels of a CSV file do not keep its text in the heap', async () => {
  const cells = `,0.${'1'.repeat(298)}`.repeat(100);
  const lines = Array.from({ length: 4000 }, (_, row) => `the row with number ${row}${cells}\n`);
  expect(await readInSmallHeap(...lines)).toBe('4000 × 100');
});
