import type { ProblemRequest } from '../../model/request.js';
import { jsonText } from '../format.js';
import type { Settings, SideTable } from './input.js';

export interface Example {
  name: string;
  about: string;
  text: string;
  settings?: Settings;
  sides?: SideTable[];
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
    name: 'Pupils and clubs',
    about: 'The export of a form with ranked choices, and a side table with the places in each club.',
    text: [
      'Timestamp,Pupil,First choice,Second choice,Third choice',
      '09:02,Amara,Drama,Chess,Pottery',
      '09:04,Ben,Robotics,Pottery,Chess',
      '09:06,Chen,Robotics,Drama,Chess',
      '09:09,Dara,Drama,Robotics,',
      '09:10,Emil,Robotics,Chess,Pottery',
      '09:13,Farah,Drama,Pottery,Chess',
      '09:15,Goran,Robotics,Drama,Pottery',
      '09:18,Hana,Pottery,Drama,Robotics',
      '09:21,Ivo,Drama,Robotics,Chess',
      '09:22,Jun,Chess,Robotics,Drama',
      '09:30,Kemal,Robotics,Pottery,Drama',
    ].join('\n'),
    sides: [
      { name: 'clubs.csv', part: 'colTable', text: 'Club,Places\nChess,3\nDrama,3\nPottery,3\nRobotics,3' },
    ],
  },
  {
    name: 'Reviewers and papers',
    about: 'Each paper needs two reviews. Side tables hold each reviewer’s load, and the conflicts.',
    text: ['Paper,Ada,Bo,Cy,Di', 'Paper A,9,7,2,4', 'Paper B,8,5,6,3', 'Paper C,9,5,8,1'].join('\n'),
    settings: { objective: 'max', rowMin: '2', rowMax: '2' },
    sides: [
      {
        name: 'reviewers.csv',
        part: 'colTable',
        text: 'Reviewer,Min,Max,Institution\nAda,1,2,North\nBo,1,2,North\nCy,1,2,South\nDi,1,2,South',
      },
      { name: 'conflicts.csv', part: 'forbidden', text: 'Paper,Reviewer\nPaper B,Bo' },
    ],
  },
  {
    name: 'Room-mates',
    about: 'Pairs within one group. The table says how well each two get on.',
    text: [
      ',Ana,Bea,Cleo,Dot,Eve',
      'Ana,,8,7,2,3',
      'Bea,8,,9,4,1',
      'Cleo,7,9,,3,5',
      'Dot,2,4,3,,4',
      'Eve,3,1,5,4,',
    ].join('\n'),
    settings: { objective: 'max', type: 'pairing' },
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
    settings: { size: 'full' },
  },
  {
    name: 'The Hungarian method, step by step',
    about: 'A forest of tight pairs grows from the free rows. When it is stuck, the duals move.',
    text: [',W,X,Y,Z', 'A,2,4,7,9', 'B,3,6,8,7', 'C,1,5,9,8', 'D,4,3,6,9'].join('\n'),
    settings: { algorithm: 'hungarian' },
  },
  {
    name: 'The naive method, step by step',
    about: 'For the greatest weight: lower the duals of any set that has too few tight neighbours.',
    text: [',X,Y,Z', 'A,8,5,1', 'B,7,3,', 'C,6,4,2'].join('\n'),
    settings: { objective: 'max', size: 'any', algorithm: 'naive' },
  },
];
