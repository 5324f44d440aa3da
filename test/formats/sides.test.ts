import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { readRequest } from '../../src/formats/index.js';
import { context, gridOf, multipart, npy, read, readProblem, refusal, sketch, upload } from './support.js';

const SCORES = 'reviewer,P1,P2,P3\nAda,1,2,4\nBo,3,1,2\n';
const send = async (parts: Record<string, unknown>, query = '') =>
  readProblem(await multipart(Object.entries(parts), query), context);
const pairsOf = ({ rows, cols }) => [...rows].map((row, at) => `${row}-${cols[at]}`).join(' ');

describe('parameters', () => {
  test('each end of a load can come from another place', async () => {
    const { rows } = await send({ data: SCORES, options: { rowLoad: { max: [2, 3] } } }, 'rowMin=1');
    expect([...rows.minLoad, ...rows.maxLoad]).toEqual([1, 1, 2, 3]);
    expect(await refusal(read(SCORES, 'rowLoad=2&rowMax=3'))).toContain('contradict');
    expect(await refusal(read({ matrix: [[1]], rowLoad: { max: 2 } }, 'rowMax=3'))).toContain(
      'rowLoad.max: It is given twice',
    );
  });

  test('options take lists and objects, and say what the answer is to hold', async () => {
    const options = { ignore: ['P1', 3], values: { 4: 'forbid' }, layout: 'matrix', unmatched: true };
    const { problem, wants } = await readRequest(
      await multipart(
        [
          ['data', SCORES],
          ['options', options],
        ],
        'bundle=true',
      ),
      context,
    );
    expect(sketch(problem)).toBe('P3|Ada -|Bo 2');
    expect(wants).toEqual({ unmatched: true, bundle: true });
  });

  test.each(['windows-1250', 'koi8-r', 'utf-16le'])("a part's charset, %s, is heeded", async (charset) => {
    const name = charset === 'windows-1250' ? 'Łoś' : 'Ян';
    const start = `--b\r\nContent-Disposition: form-data; name="data"; filename="a"\r\nContent-Type: text/csv; charset=${charset}\r\n\r\n`;
    const body = Buffer.concat([
      Buffer.from(start),
      iconv.encode(`${name},x,1\n`, charset),
      Buffer.from('\r\n--b--\r\n'),
    ]);
    expect((await read(body, '', { contentType: 'multipart/form-data; boundary=b' })).rows.ids).toEqual([
      name,
    ]);
  });
});

describe('points', () => {
  const colPoints = npy('<f4', [1, 2], Float32Array.of(7, 8));

  test.each([
    ['1.5,2\n3,4\n', 'euclidean', undefined],
    ['y,x\n2,1.5\n4,3\n', 'euclidean', undefined],
    ['a,1.5,2\nb,3,4\n', 'euclidean', ['a', 'b']],
    ['id,u,v,note\n7,1.5,2,x\n9,3,4,y\n', 'euclidean', ['7', '9']],
    [',0,1\n0,1.5,2\n1,3,4\n', 'euclidean', ['0', '1']],
    ['Longitude,Latitude,name,town\n2,1.5,a,Ely\n4,3,b,Ely\n', 'haversine', ['a', 'b']],
    ['lon,lat,van\n2,1.5,a\n4,3,b\n', 'haversine', ['a', 'b']],
    ['7,1.5,2\n9,3,4\n', 'haversine', ['7', '9']],
    ['[[1.5, 2], [3, 4]]', 'euclidean', undefined],
    [npy('<f8', [2, 2], Float64Array.of(1.5, 3, 2, 4), true), 'euclidean', undefined],
  ])('are read (%#)', async (rowPoints, metric, ids) => {
    const { values, rows } = await send({ rowPoints, colPoints }, `metric=${metric}`);
    expect([...values.rows, ...values.cols, values.metric, rows.ids]).toEqual([
      1.5,
      2,
      3,
      4,
      7,
      8,
      metric,
      ids,
    ]);
  });

  test('may have one dimension, and side tables', async () => {
    const parts = {
      rowPoints: '5\n1\n3\n',
      colPoints: npy('<i4', [2], Int32Array.of(2, 4)),
      colTable: 'id,max\na,2\nb,1\n',
    };
    const { values, cols } = await send(parts, 'metric=manhattan');
    expect([values.dimension, ...values.rows, ...cols.ids, ...cols.maxLoad]).toEqual([
      1,
      5,
      1,
      3,
      'a',
      'b',
      2,
      1,
    ]);
  });

  test.each([
    ['1,2\n', '', 'metric=euclidean'],
    ['1,2\n3,\n', 'metric=euclidean', 'The part "rowPoints": Line 2, column 2 must hold a finite coordinate'],
    [npy('<f8', [1, 2], Float64Array.of(1, Infinity)), 'metric=euclidean', 'points.rows[0][1]'],
    ['x,y,capacity\n1,2,3\n', 'metric=euclidean', '{"columns":["x","y"]}'],
    ['1,5,6\n2,7,1\n3,2,2\n', 'metric=euclidean', '{"index":true}'],
    ['1,2\n', 'metric=euclidean&blank=0', 'no effect'],
  ])('are refused (%#)', async (rowPoints, query, message) => {
    expect(await refusal(send({ rowPoints, colPoints }, query))).toContain(message);
  });
});

describe('a pairing', () => {
  const pairing = async (body: unknown, query = '') =>
    (await readRequest(upload(body, `type=pairing&${query}`), context)).problem;
  const upper = ({ members, values }) =>
    gridOf({ rows: members, cols: members, values }).flatMap((cells, row) => cells.slice(row + 1));

  test.each([
    ',a,b,c\na,0,4,5\nb,4,0,6\nc,5,6,0\n',
    ',c,a,b\na,5,,4\nb,6,4,\nc,,5,6\n',
    ',a,b,c\na,,4,5\nb,,,6\nc,,,\n',
    ',a,b,c\na,0\nb,4,0\nc,5,6,0\n',
    'a,b,4\nc,a,5\nb,c,6\nb,a,4\n',
    '0,4,5\n4,0,6\n5,6,0\n',
    ',4,5\n,,6\n,,\n',
    ',,\n4,,\n5,6,\n',
    '0\n4,0\n5,6,0\n',
    '[[0,4,5],[4,0,6],[5,6,0]]',
    '%%MatrixMarket matrix coordinate real symmetric\n3 3 4\n1 1 9\n2 1 4\n3 1 5\n3 2 6\n',
    'c a graph\np edge 3 3\ne 1 2 4\ne 3 1 5\ne 2 3 6\n',
    npy('<i4', [3, 3], Int32Array.of(0, 4, 5, 4, 0, 6, 5, 6, 0)),
  ])('is read (%#)', async (body) => {
    expect(upper(await pairing(body))).toEqual([4, 5, 6]);
  });

  test('takes points, penalties and bans as parts', async () => {
    const parts = {
      rowPoints: 'id,x,y\na,0,0\nb,1,1\nc,2,5\n',
      rowTable: 'id,penalty\nc,7\na,0\nb,0\n',
      forbidden: 'c,a\n',
    };
    const { problem } = await readRequest(await multipart(Object.entries(parts), 'metric=euclidean'), {
      ...context,
      route: 'pairing',
    });
    expect([...problem.members.ids, ...problem.members.penalty, pairsOf(problem.forbidden)]).toEqual([
      'a',
      'b',
      'c',
      0,
      0,
      7,
      '0-2',
    ]);
    expect((await pairing('0,0.5\n1,1\n', 'metric=euclidean')).members.count).toBe(2);
  });

  test.each([
    ['4,,\n5,6,\n7,8,9\n', 'members=3'],
    ['a,b,1\nb,c\na,c,2\n', 'Line 2 has 2 cells'],
    ['Ann,Bob,1\nBOB,Cyd,2\n', 'ids=exact'],
    ['p asn 2 1\nn 1\na 1 2 5\n', 'two sides'],
    ['name,1st,2nd\na,b,c\nb,c,a\n', 'mutual=sum'],
  ])('%j is refused', async (text, message) => {
    expect(await refusal(pairing(text))).toContain(message);
  });

  test('is what a DIMACS graph needs', async () => {
    expect(await refusal(read('p edge 2 1\ne 1 2\n'))).toContain('type=pairing');
  });
});
