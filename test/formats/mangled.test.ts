import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { expect, test } from 'vitest';
import { readRequest, type Upload } from '../../src/formats/index.js';
import { MatchproofError } from '../../src/model/errors.js';
import { seededRandom } from '../support/problems.js';
import { limited, multipart, npy, refusal, upload } from './support.js';

const examples = new URL('../../examples/files/', import.meta.url);
const array = npy('>f4', [2, 2], Float32Array.of(1, 2, 3, 4), true);

const text = (name: string) => readFileSync(new URL(`../${name}`, examples), 'utf8');
const integers = (...items: number[]) => npy('<i4', [items.length], Int32Array.from(items));
const npz = (members: Record<string, Buffer>) =>
  upload(
    zipSync(Object.fromEntries(Object.entries(members).map(([name, bytes]) => [`${name}.npy`, bytes])), {
      level: 0,
    }),
  );
const sparse = (format: string, members: Record<string, Buffer>) =>
  npz({ format: npy('|S3', [1], Buffer.from(format)), shape: integers(2, 2), ...members });
const side = async (part: string, body: unknown, query = '') =>
  multipart(
    [
      [part, body],
      ['data', text('files/couriers.csv')],
    ],
    query,
  );

const SAMPLES: [string, Upload][] = [
  ...readdirSync(examples).map((name): [string, Upload] => [
    name,
    upload(readFileSync(new URL(name, examples))),
  ]),
  ['an npy file', upload(array)],
  ['gzip', upload(gzipSync('4,1\n2,0\n'))],
  ['a DIMACS file', upload('p asn 4 2\nn 1\nn 2\na 1 3 5\na 2 4 6\n')],
  [
    'TSPLIB',
    upload('DIMENSION: 2\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n1 0 0\n2 3 4\n', 'type=pairing'),
  ],
  ['an OR-Library file', upload('2\n4 1 2\n0\n')],
  ['choices', upload(text('class/choices.csv').split('\n', 6).join('\n'), 'layout=choices&unlisted=9')],
  ['a ranking in one cell', upload('ID,Name,Rank\n1,Ida,a;b;\n2,Jon,b;a;\n', 'layout=choices')],
  ['a grid of places', upload('Name,Q [a],Q [b]\nIda,1st,2nd\nJon,2nd,1st\n', 'layout=choices&scores=1,3')],
  [
    'words',
    upload(
      'T\n,x,x,n,z\na,ok,ok,2,\nb,no,no,1,\n',
      'values=ok:1,no:forbid&repeats=load&rowMaxFrom=n&range=A2:D4',
    ),
  ],
  ['margins', upload(',x,y,All\na,1,2,3\nb,4,5,9\nmax,2,2,\nAll,5,7,12\n', 'totals=drop&colMaxFrom=max')],
  ['PrefLib', upload('# DATA TYPE: toi\n# NUMBER ALTERNATIVES: 3\n# NUMBER VOTERS: 3\n2: 3,{1,2}\n1: 2\n')],
  ['older PrefLib', upload('2\n1,a\n2,b\n3,3,2\n2,1,2\n1,2\n', 'format=preflib')],
  ['foreign JSON', upload('{"code":"Ok","a":[{"b":[{"c":1},{"c":2}]}]}', 'key=a.b.c')],
  ['a bare list', upload('[[1, 2], [null, 4]]')],
  ['a dense npz', npz({ costs: array })],
  ['CSR', sparse('csr', { indptr: integers(0, 1, 2), indices: integers(1, 0), data: integers(4, 5) })],
  ['COO', sparse('coo', { row: integers(0, 1), col: integers(1, 0), data: integers(4, 5) })],
  ['DIA', sparse('dia', { offsets: integers(0, 1), data: array })],
  ['a DIMACS graph', upload('p edge 3 2\ne 1 3 5\ne 2 3\n', 'type=pairing')],
  ['a triangle', upload(',a,b,c\na,0\nb,4,0\nc,5,6,0\n', 'type=pairing')],
  [
    'a table of rows',
    await side('rowTable', 'courier,min,max,penalty,zone\nAnn,0,2,1.5,N\nBen,1,1,2,S\nCleo,0,1,3,\n'),
  ],
  ['locks', await side('locked', 'row,col,value\nAnn,Clinic,9\nBen,Depot,11\nCleo,,\n')],
  [
    'points',
    await multipart(
      [
        ['rowPoints', 'id,lon,lat\na,1.5,2\nb,3,4\n'],
        ['colPoints', array],
      ],
      'metric=haversine',
    ),
  ],
  [
    'a multipart body',
    await multipart([
      ['data', array],
      ['options', '{"size": 1}'],
    ]),
  ],
];

test.each(SAMPLES)('%s with bytes changed is read or clearly refused', async (name, sample) => {
  const random = seededRandom(5);
  const below = (bound: number) => Math.floor(random() * bound);
  const context = limited({ cells: 1e4, vertices: 1e3 });
  let refused = 0;
  // Two examples need a parameter, and every other sample is read as it is.
  if (name !== 'bare.csv' && name !== 'reviews.csv') await readRequest(sample, context);
  for (let round = 0; round < 120; round++) {
    const { bytes } = sample;
    const at = below(bytes.length);
    const from = below(bytes.length);
    const inserted = [Buffer.of(below(256)), bytes.subarray(from, from + below(60)), Buffer.of()][below(3)];
    const mangled = Buffer.concat([
      bytes.subarray(0, at),
      inserted,
      bytes.subarray(at + [0, 1, below(60)][below(3)]),
    ]);
    await readRequest({ ...sample, bytes: mangled }, context).catch((error) => {
      expect(error, `${error.stack}\n${mangled}`).toBeInstanceOf(MatchproofError);
      expect(error.message).not.toContain('undefined');
      refused++;
    });
  }
  expect(refused).toBeGreaterThan(10);
});

test('the limits hold for what an npz unpacks to', async () => {
  const zeros = npy('<f8', [300, 300], new Float64Array(90_000));
  const packed = upload(zipSync({ 'a.npy': zeros }));
  expect(packed.bytes.length).toBeLessThan(1e4);
  const entries = sparse('coo', { row: integers(0, 1), col: integers(1, 0), data: integers(4, 5) });
  for (const [sample, limits] of [
    [packed, { bodyBytes: 1e5 }],
    [packed, { cells: 1e4 }],
    [entries, { edges: 1 }],
    [entries, { vertices: 1 }],
  ])
    expect(await refusal(readRequest(sample, limited(limits)))).toContain('too_large');
});
