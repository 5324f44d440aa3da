import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { below, listOf, type PlainRequest, seededRandom } from '../support/problems.js';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { available, scientificPython } from '../support/tools.js';
import { expectBruteForce, matrixOf, pairsOf, ROUNDING, solve } from './support.js';

const LAP = `
import json, sys, lap, numpy
def pairs(matrix, limit):
    _, col_of_row, _ = lap.lapjv(numpy.array(matrix), extend_cost=True, cost_limit=limit)
    return [[row, int(col)] for row, col in enumerate(col_of_row) if col >= 0]
json.dump([pairs(**case) for case in json.load(sys.stdin)], sys.stdout)
`;

test.skipIf(!available('Python with lap', scientificPython))(
  "rowPenalty t picks the pairs of lap's cost_limit=t",
  () => {
    const random = seededRandom(7);
    const cases = listOf(150, () => ({
      matrix: matrixOf(1 + below(random, 25), 1 + below(random, 25), () => random()),
      limit: random() ** 2,
    }));
    const output = execFileSync(String(scientificPython), ['-c', LAP], {
      input: JSON.stringify(cases),
      encoding: 'utf8',
    });
    expect(cases.map(({ matrix, limit }) => pairsOf(solve({ matrix, rowPenalty: limit })))).toEqual(
      JSON.parse(output),
    );
  },
);

function boxDistance(a: number[], b: number[]): number {
  const overlap = (axis: number) =>
    Math.max(0, Math.min(a[axis + 2], b[axis + 2]) - Math.max(a[axis], b[axis]));
  const area = (box: number[]) => (box[2] - box[0]) * (box[3] - box[1]);
  const shared = overlap(0) * overlap(1);
  return 1 - shared / (area(a) + area(b) - shared);
}

describe.skipIf(!hasSharedCases)('the detections of TUD-Campus', () => {
  test('are matched from frame to frame as brute force matches them', () => {
    const frames = listOf(71, (): number[][] => []);
    for (const line of readSharedCase('mot-TUD-Campus-det.txt').toString().trim().split('\n')) {
      const [frame, , x, y, width, height] = line.split(',').map(Number);
      frames[frame - 1].push([x, y, x + width, y + height]);
    }
    expect(frames.flat()).toHaveLength(321);
    for (const [at, cols] of frames.slice(1).entries()) {
      const rows = frames[at];
      const matrix = rows.map((a) => cols.map((b) => boxDistance(a, b)));
      for (const fields of [
        { size: 'full' },
        { size: 'any', rowPenalty: 0.7 },
        { size: 'maximum', limit: 0.7 },
      ] as const) {
        const plain: PlainRequest = {
          matrix,
          rows: rows.length,
          cols: cols.length,
          objective: 'min',
          ...fields,
        };
        expectBruteForce(plain, solve({ points: { rows, cols, metric: 'iou' }, ...fields }), ROUNDING);
      }
    }
  });
});
