import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { readProblem, type Upload } from '../../src/formats/index.js';
import { MatchproofError } from '../../src/model/errors.js';
import { seededRandom } from '../support/problems.js';
import { limited, multipart, npy, upload } from './support.js';

const examples = new URL('../../examples/files/', import.meta.url);
const array = npy('>f4', [2, 2], Float32Array.of(1, 2, 3, 4), true);

const SAMPLES: [string, Upload][] = [
  ...readdirSync(examples).map((name): [string, Upload] => [
    name,
    upload(readFileSync(new URL(name, examples))),
  ]),
  ['an npy file', upload(array)],
  ['gzip', upload(gzipSync('4,1\n2,0\n'))],
  ['a DIMACS file', upload('p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 6\n')],
  ['an OR-Library file', upload('2\n4 1 2\n0\n')],
  [
    'a multipart body',
    await multipart([
      ['data', array],
      ['options', '{"size": 1}'],
    ]),
  ],
];

test.each(SAMPLES)('%s with bytes changed is read or clearly refused', async (_, sample) => {
  const random = seededRandom(5);
  const below = (bound: number) => Math.floor(random() * bound);
  const context = limited({ cells: 1e4, vertices: 1e3 });
  let refused = 0;
  for (let round = 0; round < 300; round++) {
    const { bytes } = sample;
    const at = below(bytes.length);
    const from = below(bytes.length);
    const inserted = [Buffer.of(below(256)), bytes.subarray(from, from + below(60)), Buffer.of()][below(3)];
    const mangled = Buffer.concat([
      bytes.subarray(0, at),
      inserted,
      bytes.subarray(at + [0, 1, below(60)][below(3)]),
    ]);
    await readProblem({ ...sample, bytes: mangled }, context).catch((error) => {
      expect(error).toBeInstanceOf(MatchproofError);
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(30);
});
