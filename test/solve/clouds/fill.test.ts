import { expect, test } from 'vitest';
import { UNCONTROLLED } from '../../../src/model/control.js';
import { Workspace } from '../../../src/solve/core/workspace.js';
import { fillInTrees } from '../../../src/solve/costs/point-tree.js';
import { instanceOf } from '../../../src/solve/problem.js';
import { below, listOf, seededRandom } from '../../support/problems.js';
import { cloudProblem } from './support.js';

test('filling offers each row the cheapest columns that have room, each once', () => {
  const random = seededRandom(1);
  const { costs } = instanceOf(cloudProblem(random, 'clusters', [300, 200], 2, 'euclidean'));
  const colDuals = Float64Array.from(listOf(200, () => random() / 10));
  const [rows, cols] = [300, 200].map((count) => Float64Array.from(listOf(count, () => below(random, 4))));
  const offered = new Set<string>();
  const openTo = (row: number) =>
    [...cols.keys()].filter((col) => cols[col] && !offered.has(`${row} ${col}`));
  const take = (row: number, col: number, cost: number) => {
    const reduced = openTo(row).map((other) => costs.costOf(row, other) - colDuals[other]);
    expect(cost - colDuals[col]).toBe(Math.min(...reduced));
    offered.add(`${row} ${col}`);
    const used = +(random() < 0.7);
    rows[row] -= used;
    cols[col] -= used;
  };
  fillInTrees(costs, { colDuals }, { rows, cols }, take, new Workspace(UNCONTROLLED));
  expect(offered.size).toBeGreaterThan(250);
  expect(Math.min(...rows, ...cols)).toBe(0);
  expect([...rows.keys()].filter((row) => rows[row] > 0).flatMap(openTo)).toEqual([]);
});
