// Loaded with NODE_OPTIONS=--import, so that real workers fail with no hook in the product.
// It acts when a worker serialises an answer whose first row has one of these ids:
//   crash-the-worker        the thread exits
//   exhaust-the-worker      the thread fills its heap
//   hold-the-worker         the thread blocks, deaf to the stop flag
//   hold-the-worker:FILE    the same, until FILE exists
// A tiny problem never reaches a worker unless it names an algorithm other than "auto".
import { existsSync } from 'node:fs';
import { isMainThread } from 'node:worker_threads';
import { JsonWriter } from '../../dist/formats/json/writer.js';

const { write } = JsonWriter.prototype;

function misbehave(id) {
  if (id === 'crash-the-worker') process.exit(1);
  // In large steps: in small ones, newer Nodes collect garbage for minutes before they give up.
  if (id === 'exhaust-the-worker') for (const hoard = []; ; ) hoard.push(new Array(1e6).fill(0));
  if (!id.startsWith('hold-the-worker')) return;
  const file = id.slice('hold-the-worker:'.length);
  while (!existsSync(file)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 10);
}

if (!isMainThread) {
  JsonWriter.prototype.write = function (value) {
    if (value?.certificate && value.rows?.length > 0) misbehave(value.rows[0]);
    write.call(this, value);
  };
}
