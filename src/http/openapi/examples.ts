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
