import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { seededRandom } from '../support/problems.js';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { readings } from './choosing.js';
import { adviceIn, lines, read, refusal, sketch } from './support.js';

const routes = (count: number) =>
  Array.from({ length: count * count }, (_, k) => [
    100 + Math.floor(k / count),
    500 + (k % count),
    (k * 7) % 23,
    (k * 5) % 31,
  ]);

/** What the file is, the file, and for some of the settings that its refusal names, what each gives. */
const REFUSED: [string, string, Record<string, string>][] = [
  [
    'pairs of numbers',
    'von,nach,km,Dauer\n1,7,3,10\n1,8,2,21\n2,7,1,15\n2,8,5,30\n',
    {
      'columns=von,nach,Dauer': '7 8|1 10 21|2 15 30',
      'layout=matrix&totals=keep': 'von nach km Dauer|1 7 3 10|1 8 2 21|2 7 1 15|2 8 5 30',
    },
  ],
  [
    'pairs under headers of ids',
    'vanId,stopId,a,b\n1,7,3,10\n2,8,2,21\n',
    { 'columns=vanId,stopId,b': '7 8|1 10 -|2 - 21' },
  ],
  ['two columns of numbers', 'a,b\n1,7\n1,8\n2,7\n2,8\n', { 'layout=edges': '7 8|1 1 1|2 1 1' }],
  [
    'capacities',
    'Kurs,Mo,Di,Mi,Plätze\nA,5,7,6,9\nB,4,9,8,1\n',
    {
      'rowMaxFrom=Plätze': 'Mo Di Mi|A≤9 5 7 6|B≤1 4 9 8',
      'ignore=Plätze': 'Mo Di Mi|A 5 7 6|B 4 9 8',
      'totals=keep': 'Mo Di Mi Plätze|A 5 7 6 9|B 4 9 8 1',
    },
  ],
  [
    'capacities under an unknown word',
    'tanár,keret,hétfő,kedd,szerda\nA,2,5,7,6\nB,1,4,9,8\nC,1,6,5,9\n',
    { 'rowMaxFrom=keret': 'hétfő kedd szerda|A≤2 5 7 6|B≤1 4 9 8|C≤1 6 5 9' },
  ],
  [
    'a row of capacities',
    ',x,y,z\nAnn,1,2,3\nBo,3,1,2\nMax Size,2,4,1\n',
    { 'colMaxFrom=4': 'x≤2 y≤4 z≤1|Ann 1 2 3|Bo 3 1 2', 'ignoreRows=4': 'x y z|Ann 1 2 3|Bo 3 1 2' },
  ],
  [
    'supply and demand under unknown words',
    ',Pécs,Győr,Eger,készlet\nTata,8,6,10,7\nVác,9,12,13,11\nigény,5,9,4,\n',
    {
      'rowMaxFrom=készlet&colMaxFrom=igény&pairLoad=unlimited':
        'Pécs≤5 Győr≤9 Eger≤4|Tata≤7 8 6 10|Vác≤11 9 12 13',
    },
  ],
  [
    'staff numbers beside the names',
    'who,badge,x,y,z\nAnn,7041,1,2,4\nBo,3310,3,1,2\nCy,5127,2,2,1\n',
    { 'ignore=badge': 'x y z|Ann 1 2 4|Bo 3 1 2|Cy 2 2 1' },
  ],
  ["pandas' All", 't,a,b,All\nfox,5,7,6\nowl,4,9,9\nAll,5,9,9\n', { 'totals=drop': 'a b|fox 5 7|owl 4 9' }],
  [
    'sums under an unknown word',
    ',a,b,c,összes\nfox,5,7,6,18\nowl,4,9,8,21\nelk,6,6,9,21\nösszes,15,22,23,60\n',
    { 'totals=drop': 'a b c|fox 5 7 6|owl 4 9 8|elk 6 6 9' },
  ],
  [
    'rounded means under an unknown word',
    ',a,b,c\nfox,5,7,6\nowl,4,9,8\nelk,7,6,9\nátlag,5.3,7.3,7.7\n',
    { 'totals=drop': 'a b c|fox 5 7 6|owl 4 9 8|elk 7 6 9' },
  ],
  [
    'a total and an average',
    ',a,b,Total,Average\nx,1,3,4,2\ny,2,6,8,4\n',
    { 'totals=drop': 'a b|x 1 3|y 2 6' },
  ],
  [
    'capacities beside a series',
    'ki,T1,T2,T3,keret\nA,5,2,6,2\nB,1,9,8,3\nC,6,5,9,1\n',
    { 'rowMaxFrom=keret': 'T1 T2 T3|A≤2 5 2 6|B≤3 1 9 8|C≤1 6 5 9' },
  ],
  [
    'few pairs and no header',
    '1,7,3,10\n1,8,2,21\n2,7,1,15\n2,8,5,30\n',
    { 'columns=1,2,4': '7 8|1 10 21|2 15 30' },
  ],
  [
    'some pairs missing',
    'honnan,hova,táv,idő\n1,7,3,10\n1,8,2,21\n2,7,1,15\n3,8,4,11\n',
    { 'columns=honnan,hova,idő&objective=min': '7 8|1 10 21|2 15 -|3 - 11' },
  ],
  [
    'numbered choices under an unknown word',
    'ki,óhaj 1,óhaj 2,óhaj 3\nA,12,7,4\nB,12,4,9\nC,7,12,9\n',
    { 'layout=choices': '12 7 4 9|A 1 2 3 -|B 1 - 2 3|C 2 1 - 3' },
  ],
  [
    'small room numbers',
    'Tanár,12,7,31\nAnn,5,3,1\nBo,2,7,1\n',
    { 'header=true': '12 7 31|Ann 5 3 1|Bo 2 7 1' },
  ],
  [
    'a word among the values of pairs',
    'who,paper,cost\nIda,1,no\nIda,2,no\nJon,1,3\n',
    { 'values=no:forbid': '1 2|Ida - -|Jon 3 -' },
  ],
  [
    'room numbers',
    'Tanár,204,101,305\nAnn,5,3,1\nBo,2,7,1\n',
    { 'header=true': '204 101 305|Ann 5 3 1|Bo 2 7 1' },
  ],
  [
    'numbered choices',
    'élève,vœu 1,vœu 2\nIda,12,7\nJon,7,4\n',
    { 'layout=choices': '12 7 4|Ida 1 2 -|Jon - 1 2', 'layout=matrix': 'vœu 1 vœu 2|Ida 12 7|Jon 7 4' },
  ],
  [
    'choices under unknown words',
    'oppilas,eka,toka\nIda,Kiln,Loom\nJon,Loom,Press\nKai,Kiln,Press\n',
    { 'choices=eka,toka': 'Kiln Loom Press|Ida 1 2 -|Jon - 1 2|Kai 1 - 2' },
  ],
  [
    'lists of different lengths',
    'Ida,Kiln,Loom,Press\nJon,Loom\nKai,Kiln,Press\n',
    { 'layout=choices': 'Kiln Loom Press|Ida 1 2 3|Jon - 1 -|Kai 1 - 2' },
  ],
  [
    'remarks',
    'who,x,y,z,Notes\nIda,5,7,6,new\nJon,4,9,8,late\n',
    { 'ignore=Notes': 'x y z|Ida 5 7 6|Jon 4 9 8' },
  ],
  [
    'a rare remark',
    ',x,y,z,Your notes\nIda,5,7,6,\nJon,4,9,8,late\nKai,1,2,4,\n',
    { 'ignore=5': 'x y z|Ida 5 7 6|Jon 4 9 8|Kai 1 2 4' },
  ],
  [
    'remarks beside two columns',
    'who,x,y,Notes\nIda,5,7,new\nJon,4,9,late\n',
    { 'ignore=Notes': 'x y|Ida 5 7|Jon 4 9' },
  ],
  [
    'a timestamp before the names',
    'Timestamp,Name,x,y\n3/1/2024 9:00,Ida,5,7\n3/1/2024 9:05,Jon,4,9\n',
    { 'id=Name&ignore=Timestamp': 'x y|Ida 5 7|Jon 4 9' },
  ],
  ['repeated columns', 'who,x,x,y\nIda,1,1,3\nJon,2,2,1\n', { 'repeats=load': 'x≤2 y≤1|Ida 1 3|Jon 2 1' }],
  ['repeated rows', 'who,x,y\nIda,1,3\nJon,2,1\nIda,1,3\n', { 'repeats=load': 'x y|Ida≤2 1 3|Jon≤1 2 1' }],
  [
    'a second block',
    'Hours,,,\n,x,y,\nIda,5,7,\nJon,4,9,\n,,,\n,x,y,Used\nIda,0,1,1\nJon,1,0,1\n',
    { 'range=A2:C4': 'x y|Ida 5 7|Jon 4 9' },
  ],
  [
    'a block to the right',
    ',x,y,,,x,y\nIda,5,7,,Ida,0,1\nJon,4,9,,Jon,1,0\n',
    { 'range=A1:C3': 'x y|Ida 5 7|Jon 4 9' },
  ],
  [
    'a result below the table',
    ',x,y,z\nIda,5,7,1\nJon,4,9,2\n,,,\nBest,11,,\n',
    {
      'range=A1:D3': 'x y z|Ida 5 7 1|Jon 4 9 2',
      'range=A1:D5&totals=keep': 'x y z|Ida 5 7 1|Jon 4 9 2|Best 11 - -',
    },
  ],
  [
    'a word for a value',
    'Ida,x,yes\nIda,y,4\nJon,x,5\n',
    { 'header=true&objective=min': 'y x|Ida 4 -|Jon - 5' },
  ],
  ['a word among the values', ',x,y\nIda,no,7\nJon,4,9\n', { 'values=no:forbid': 'x y|Ida - 7|Jon 4 9' }],
  [
    'a second answer',
    'Name,1st,2nd\nIda,x,y\nJon,y,x\nida,y,x\n',
    {
      'repeats=last': 'y x|Jon 1 2|Ida 1 2',
      'repeats=first': 'x y|Ida 1 2|Jon 2 1',
      'ids=exact': 'x y|Ida 1 2|Jon 2 1|ida 2 1',
    },
  ],
  [
    'namesakes',
    'Name,Mail,1st,2nd\nIda,a@x,x,y\nIda,b@x,y,x\nJon,c@x,x,y\n',
    { 'id=Mail': 'x y|a@x 1 2|b@x 2 1|c@x 1 2' },
  ],
  [
    "a routing service's answer",
    '{"code":"Ok","durations":[[3,1],[9,null]],"sources":[{"location":[1,2]}]}',
    { 'key=durations': '3 1|9 -' },
  ],
  [
    'values deep in JSON',
    '{"rows":[{"elements":[{"duration":{"value":4}},{"status":"ZERO_RESULTS"}]}],"status":"OK"}',
    { 'key=rows.elements.duration.value': '4 -' },
  ],
];

test.each(REFUSED)('a table with %s is not guessed at, and its choices lead on', async (_, text, meant) => {
  await refusal(read(text));
  const sketches = (await readings([['data', text]])).map(({ problem }) => sketch(problem));
  for (const [query, expected] of Object.entries(meant)) {
    expect(sketches).toContain(expected);
    expect(sketch(await read(text, query))).toBe(expected);
  }
});

test.each([
  ['in order', routes(40)],
  [
    'shuffled',
    routes(60)
      .map((_, k, all) => all[(k * 1013 + (k % 7) * 600) % all.length])
      .filter((line, k, all) => all.indexOf(line) === k),
  ],
  ['after a serial number', routes(30).map((line, k) => [k + 1, ...line])],
  [
    'from few origins',
    Array.from({ length: 2400 }, (_, k) => [Math.floor(k / 1200), k % 1200, k % 7, k % 11]),
  ],
])('a long list of numeric pairs, %s, is no matrix', async (_, body) => {
  const header = ['sor', 'honnan', 'hova', 'táv', 'idő'].slice(-body[0].length);
  expect(adviceIn(await refusal(read(lines([header, ...body]))))).toContain('columns=honnan,hova,idő');
  expect(await refusal(read(lines(body)))).toContain('ambiguous_input');
});

test('numbers that never repeat in a row are no costs, whatever their headers', async () => {
  const random = seededRandom(3);
  const picks = () =>
    [...new Set(Array.from({ length: 30 }, () => 1 + Math.floor(8 * random())))].slice(0, 3);
  const text = lines([
    ['diák', 'egy', 'kettő', 'három'],
    ...Array.from({ length: 40 }, (_, k) => [`s${k}`, ...picks()]),
  ]);
  expect(adviceIn(await refusal(read(text)))).toContain('layout=choices');
  expect((await read(text, 'choices=2,3,4')).cols.count).toBe(8);
});

test.each([
  [
    'who,Mon,Tue\nIda,Keen,busy\nJon,willing,keen\n',
    'values=keen:1,willing:5,busy:forbid',
    'Mon Tue|Ida 1 -|Jon 5 1',
  ],
  ['yes,no\nno,yes\n', 'values=yes:2,no:0&objective=max', '2 0|0 2'],
  ['Ida,x,yes\nIda,y,no\nJon,y,yes\n', 'values=yes:2,no:forbid', 'x y|Ida 2 -|Jon - 2'],
  [',A,B\nA,B,A\nB,A,"Yes, gladly"\n', 'values=A:1,B:2,Yes, gladly:0', 'A B|A 2 1|B 1 0'],
  [',x,y\nIda,0,3\nJon,2,0.0\n', 'values=0:forbid', 'x y|Ida - 3|Jon 2 -'],
  ['a,b,c\n1,"x, y",2\n', 'range=C2:C2', '2'],
  [
    'who,x,"If so, why?",y\nIda,1,so,2\nOld,0,,0\n',
    'ignore=If so, why?&ignoreRows=old&layout=matrix',
    'x y|Ida 1 2',
  ],
  ['x,y,who\n1,2,Ida\n3,4,Jon\n', 'id=who', 'x y|Ida 1 2|Jon 3 4'],
  ['worker,task\nIda,Sand\nIda,Paint\nJon,Sand\n', '', 'Sand Paint|Ida 1 1|Jon 1 -'],
  ['Ida,Sand\nIda,Paint\nJon,Sand\n', '', 'Sand Paint|Ida 1 1|Jon 1 -'],
  ['from,to\n1,7\n2,8\n', '', '7 8|1 1 -|2 - 1'],
  ['n,a,b\n5,Ida,x\n6,Jon,y\n', 'columns=a,b', 'x y|Ida 1 -|Jon - 1'],
  [',x,y,z\nMax,1,2,3\nMin,2,4,6\nMax Keel,3,6,9\n', '', 'x y z|Max 1 2 3|Min 2 4 6|Max Keel 3 6 9'],
  [',x,y,Dummy\na,4,6,0\nb,7,5,0\nc,8,9,0\n', '', 'x y Dummy|a 4 6 0|b 7 5 0|c 8 9 0'],
  ['[[1, 2], [3, null]]', '', '1 2|3 -'],
  ['1,2\n1000000000000000000,1e30\n', '', '1 2|1000000000000000000 1e+30'],
])('%j with %j is read', async (text, query, expected) => {
  expect(sketch(await read(text, query))).toBe(expected);
});

test.each([
  ['1,2\n3,9007199254740993\n', '', 'Line 2, column 2 is 9007199254740993'],
  ['1;2,5\n3;9.007.199.254.740.993\n', '', 'is 9007199254740993'],
  ['2\n1 2\n3 -9007199254740993\n', '', 'Line 3, word 2 is -9007199254740993'],
  ['[[9007199254740993]]', '', '9007199254740993'],
  [',x,x\na,1,2\n', 'repeats=load', 'with other values'],
  [',x,Supply\na,1,2\nDemand,2,\n', 'rowMaxFrom=Supply', 'colMaxFrom=Demand'],
  [',x,n\na,1,-2\n', 'rowMaxFrom=n', 'Line 2, column 3 is "-2", but a load must be a number from 0'],
  [',x,y\na,1,2\n', 'ignore=z', 'has no column "z"'],
  [',x,y\na,1,2\n', 'ignoreRows=b', 'No row of the table has the label "b"'],
  [',x,y\na,1,2\n', 'range=C3:A1', 'top left'],
  [',x,y\na,1,2\n', 'values=yes', 'needs a number'],
  [
    ',x,y\na,1,2\n',
    'layout=matrix&scores=1,2',
    'scores: The file is read as a matrix, on which this has no effect',
  ],
  ['/* night */\n{"matrix": [[1]]}', '', 'cannot be read as JSON'],
  ['{"durations": [[1]]}', 'key=times', '(key=durations)'],
])('%j with %j is refused', async (text, query, message) => {
  expect(await refusal(read(text, query))).toContain(message);
});

test('ordinary labelled matrices of every size and range of values are hardly ever questioned', async () => {
  const random = seededRandom(11);
  const below = (bound: number) => Math.floor(random() * bound);
  const words = (start: string, count: number) =>
    Array.from({ length: count }, (_, k) => start + 'ab'.repeat(k + 1));
  const kinds = [
    () => below(2),
    () => 1 + below(5),
    () => 1 + below(9),
    () => below(1000),
    () => below(999) / 10,
    random,
  ];
  const questions: string[] = [];
  for (let round = 0; round < 500; round++) {
    const [rows, cols] = [
      words('r', 3 + below(round % 5 ? 4 : 40)),
      words('c', 3 + below(round % 7 ? 4 : 20)),
    ];
    const text = lines([
      ['who', ...cols],
      ...rows.map((row) => [row, ...cols.map(kinds[round % kinds.length])]),
    ]);
    await read(text, 'objective=min').catch((error) => questions.push(text + error.message));
  }
  expect(questions.length, questions.join('\n\n')).toBeLessThan(4);
});

describe.runIf(hasSharedCases)('the shared cases', () => {
  const index = hasSharedCases ? readSharedCase('reading/index.ndjson').toString().trim().split('\n') : [];
  const cases = index.map((line) => JSON.parse(line)).filter(({ file }) => !file.endsWith('.py'));

  test.each(cases)('$file', async ({ file, options, needs = {}, total, cols, refusalSays }) => {
    const solve = async (more = {}) => {
      const query = new URLSearchParams({ ...options, ...more }).toString();
      return solveAndCertify(await read(readSharedCase(`reading/${file}`), query), UNCONTROLLED);
    };
    if (refusalSays) {
      const message = await refusal(solve());
      expect(message).toContain(refusalSays);
      expect(message).toMatch(/^(invalid|ambiguous)_input(?!.*undefined)/);
      return;
    }
    expect(await solve(needs)).toMatchObject({ total, ...(cols && { cols }) });
    const unaided = await solve().catch((error) => error);
    if (unaided instanceof Error)
      expect(unaided.message).toMatch(new RegExp(`${Object.keys(needs).join('=|')}=`));
    else expect(unaided.total).toBe(total);
  });
});
