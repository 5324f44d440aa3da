import type { ProblemRequest } from '../../model/request.js';
import { jsonText } from './json-text.js';

export interface Example {
  name: string;
  about: string;
  text: string;
  /** Values for the page's own controls. */
  fields?: Record<string, string>;
}

const json = (problem: ProblemRequest): string => jsonText(problem);

export const EXAMPLES: Example[] = [
  {
    name: 'Couriers and orders',
    about: 'Minutes to each pickup. An empty cell is a pair that is not allowed.',
    text: [
      'courier,Bakery,Deli,Florist,Market,Sushi',
      'Bike 1,7,12,9,16,11',
      'Bike 2,5,6,14,13,',
      'Moped,8,15,6,10,17',
      'Van 1,,9,11,18,8',
      'Van 2,6,8,7,19,15',
    ].join('\n'),
  },
  {
    name: 'Reviewers and papers',
    about:
      'Each paper needs two reviews, and nobody writes more than two. The greatest total of interest wins.',
    text: json({
      rows: ['Paper A', 'Paper B', 'Paper C'],
      cols: ['R1', 'R2', 'R3', 'R4'],
      matrix: [
        [9, 7, 2, 4],
        [8, null, 6, 3],
        [9, 5, 8, 1],
      ],
      objective: 'max',
      rowLoad: 2,
      colLoad: { min: 1, max: 2 },
    }),
  },
  {
    name: 'Tracks and detections',
    about:
      'Boxes, at the cost of 1 − IoU. A track that overlaps nothing well stays unmatched, for a penalty.',
    text: json({
      rows: ['Track 1', 'Track 2', 'Track 3'],
      cols: ['Box A', 'Box B', 'Box C', 'Box D'],
      points: {
        metric: 'iou',
        rows: [
          [10, 10, 50, 90],
          [35, 12, 75, 92],
          [200, 40, 240, 120],
        ],
        cols: [
          [38, 14, 80, 95],
          [14, 8, 55, 88],
          [120, 30, 160, 110],
          [232, 90, 270, 170],
        ],
      },
      rowPenalty: 0.7,
    }),
  },
  {
    name: 'No solution',
    about: 'Three shifts can be worked by only the same two people. The proof says so too.',
    text: [
      'shift,Nurse A,Nurse B,Nurse C,Nurse D,Nurse E',
      'Early,1,2,,,',
      'Day,3,1,2,2,4',
      'Late,2,4,,,',
      'Night,5,3,,,',
    ].join('\n'),
  },
  {
    name: 'The Hungarian method, step by step',
    about: 'A forest of tight pairs grows from the free rows. When it is stuck, the duals move.',
    text: [',W,X,Y,Z', 'A,2,4,7,9', 'B,3,6,8,7', 'C,1,5,9,8', 'D,4,3,6,9'].join('\n'),
    fields: { algorithm: 'hungarian' },
  },
  {
    name: 'The naive method, step by step',
    about: 'For the greatest weight: lower the duals of any set that has too few tight neighbours.',
    text: [',X,Y,Z', 'A,8,5,1', 'B,7,3,', 'C,6,4,2'].join('\n'),
    fields: { objective: 'max', size: 'any', algorithm: 'naive' },
  },
];
