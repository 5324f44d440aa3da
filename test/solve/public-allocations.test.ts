import { describe, expect, test } from 'vitest';
import { hasSharedCases, readSharedCase } from '../support/shared-cases.js';
import { optimal, solve } from './support.js';

const linesOf = (name: string) =>
  String(readSharedCase(`public/${name}`))
    .trim()
    .split(/\r?\n/);
const tableOf = (name: string) =>
  linesOf(name)
    .slice(1)
    .map((line) => line.split(','));

/** Each project is `[id, places, supervisor]`, and each supervisor `[name, places]`. */
function allocation(choices: string[][], projects, supervisors) {
  return {
    rows: choices.length,
    cols: projects.map(([id]) => id),
    edges: choices.flatMap((list, row) => [...new Set(list)].slice(0, 5).map((id, at) => [row, id, at + 1])),
    colLoad: { max: projects.map(([, places]) => Number(places)) },
    colAttributes: { supervisor: projects.map(([, , name]) => name) },
    quotas: [
      {
        cols: 'supervisor',
        max: { byId: Object.fromEntries(supervisors.map(([name, places]) => [name, Number(places)])) },
      },
    ],
  };
}

function glasgow(year: number) {
  const supervisors = tableOf(`00038-0000000${year}.dat`);
  const choices = linesOf(`00038-0000000${year}.soi`)
    .filter((line) => !line.startsWith('#'))
    .flatMap((line) =>
      Array(Number.parseInt(line, 10)).fill(
        line
          .split(': ')[1]
          .split(',')
          .map((id) => `p${Number(id) - 1}`),
      ),
    );
  const projects = supervisors.flatMap(([name, , own]) => own.split(' ').map((id) => [`p${id}`, 1, name]));
  return allocation(choices, projects, supervisors);
}

function cardiff() {
  const choices = tableOf('spa-cardiff-students.csv').map((cells) => cells.slice(2).filter(Boolean));
  const projects = tableOf('spa-cardiff-projects.csv');
  const supervisors = tableOf('spa-cardiff-supervisors.csv').filter(([name]) =>
    projects.some((project) => project[2] === name),
  );
  return allocation(choices, projects, supervisors);
}

describe.skipIf(!hasSharedCases)('public allocations', () => {
  test.each([
    ['Glasgow 2010', () => glasgow(4), 50, [25, 4, 3, 1, 1], [21, 9, 4, 0, 0], [25, 4, 3, 1, 1]],
    ['Glasgow 2013', () => glasgow(7), 111, [26, 7, 4, 6, 8], [15, 18, 9, 6, 3], [29, 9, 3, 2, 0]],
    ['Cardiff', cardiff, 165, [61, 13, 6, 8, 9], [47, 34, 13, 3, 0], [64, 17, 5, 2, 2]],
  ])('%s has its known profiles', (_, read, rankSum, greedy, generous, rankMaximal) => {
    const request = read();
    const profileOf = (goal: string, size: string) => {
      const { pairs } = optimal(solve({ ...request, size, goals: [goal] }));
      return [1, 2, 3, 4, 5].map((rank) => pairs.filter(({ value }) => value === rank).length);
    };
    expect(solve({ ...request, size: 'maximum' }).total).toBe(rankSum);
    expect(profileOf('most-best', 'maximum')).toEqual(greedy);
    expect(profileOf('fewest-worst', 'maximum')).toEqual(generous);
    expect(profileOf('most-best', 'any')).toEqual(rankMaximal);
  });
});
