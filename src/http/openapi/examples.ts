/** The requests and responses that the OpenAPI document shows. The tests send and compare them. */
export const SQUARE = {
  matrix: [
    [4, 1],
    [2, 3],
  ],
};

export const SQUARE_ANSWER = {
  status: 'optimal',
  objective: 'min',
  size: 'full',
  shape: [2, 2],
  total: 3,
  pairs: [
    { row: 0, col: 1, value: 1 },
    { row: 1, col: 0, value: 2 },
  ],
  unmatchedRows: [],
  unmatchedCols: [],
  certificate: { rowDuals: [1, 2], colDuals: [0, 0], sizeDual: 0 },
  gap: 0,
  tolerance: 0,
  stats: { algorithm: 'auto', solveMs: 0.01, verifyMs: 0.01 },
};

export const ASSIGNMENT_EXAMPLES = {
  square: SQUARE,
  couriers: {
    rows: ['ann', 'bo'],
    cols: ['pizza', 'sushi', 'salad'],
    points: {
      rows: [
        [52.52, 13.4],
        [52.5, 13.45],
      ],
      cols: [
        [52.51, 13.41],
        [52.49, 13.44],
        [52.4, 13.05],
      ],
      metric: 'haversine',
    },
    limit: 3000,
    size: 'maximum',
  },
  'first choices, by lot': {
    rows: ['ann', 'bo', 'cy'],
    cols: ['pottery', 'chess'],
    matrix: [
      [1, 2],
      [1, 2],
      [2, 1],
    ],
    colLoad: { max: [1, 2] },
    size: 'maximum',
    goals: ['most-best'],
    draw: 'spring term',
    whyNot: [['cy', 'pottery']],
  },
  'jobs that take hours': {
    rows: ['audit', 'report', 'visit'],
    cols: ['ann', 'bo'],
    matrix: [
      [1, 4],
      [2, 3],
      [1, 5],
    ],
    rowDemand: [20, 12.5, 10],
    colLoad: { max: 37.5 },
  },
  'the same zone': {
    matrix: [
      [4, 1],
      [2, 3],
    ],
    rowAttributes: { zone: ['north', 'south'] },
    colAttributes: { zone: ['north', 'south'] },
    same: ['zone'],
  },
  infeasible: {
    matrix: [
      [1, null],
      [2, null],
    ],
  },
};

export const MAX_WEIGHT_EXAMPLES = {
  reviewers: {
    edges: [
      ['paper-1', 'ann', 5],
      ['paper-1', 'bo', 3],
      ['paper-2', 'ann', 4],
    ],
    colLoad: { max: 2 },
  },
};

export const REVIEWERS_ANSWER = {
  status: 'optimal',
  objective: 'max',
  size: 'any',
  shape: [2, 2],
  total: 9,
  pairs: [
    { row: 0, col: 0, value: 5, rowId: 'paper-1', colId: 'ann' },
    { row: 1, col: 0, value: 4, rowId: 'paper-2', colId: 'ann' },
  ],
  unmatchedRows: [],
  unmatchedCols: [1],
  certificate: { rowDuals: [5, 4], colDuals: [0, 0], sizeDual: 0 },
  gap: 0,
  tolerance: 0,
  stats: SQUARE_ANSWER.stats,
};

export const STABLE_EXAMPLES = {
  marks: {
    rows: ['ann', 'bo'],
    cols: ['law', 'art'],
    matrix: [
      [1, 2],
      [1, 2],
    ],
    priority: [71, 85],
    colObjective: 'max',
    draw: '2026',
  },
};

export const MARKS_ANSWER = {
  status: 'stable',
  objective: 'min',
  size: 'any',
  shape: [2, 2],
  total: 3,
  pairs: [
    { row: 0, col: 1, value: 2, rowId: 'ann', colId: 'art' },
    { row: 1, col: 0, value: 1, rowId: 'bo', colId: 'law' },
  ],
  unmatchedRows: [],
  unmatchedCols: [],
  certificate: { cutoffs: [85, 71] },
  draw: '2026',
  stats: SQUARE_ANSWER.stats,
};

export const COURIERS_CSV = 'courier,pizza,sushi,salad\nann,4,1,6\nbo,2,3,5\n';

const ROOMMATES = [
  ['ann', 'bo', 1],
  ['ann', 'cy', 4],
  ['bo', 'cy', 1],
  ['cy', 'di', 2],
];

export const PAIRING_EXAMPLES = { roommates: { edges: ROOMMATES } };

export const ROOMMATES_CSV = `a,b,cost\n${ROOMMATES.join('\n')}\n`;

const NO_SETS = { of: [-1, -1, -1, -1], parent: [], duals: [] };

export const ROOMMATES_ANSWER = {
  status: 'optimal',
  objective: 'min',
  size: 'maximum',
  total: 3,
  pairs: [
    { a: 0, b: 1, value: 1, aId: 'ann', bId: 'bo' },
    { a: 2, b: 3, value: 2, aId: 'cy', bId: 'di' },
  ],
  unmatched: [],
  certificate: {
    duals: [-1, -1, -1, 0],
    sizeDual: 3,
    sets: NO_SETS,
    sizeProof: { duals: [-1, -1, -1, -1], sizeDual: 2, sets: NO_SETS },
  },
  gap: 0,
  tolerance: 0,
  stats: SQUARE_ANSWER.stats,
};
