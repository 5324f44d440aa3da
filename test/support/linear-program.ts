import loadHighs from 'highs';
import { rulesOf } from './brute-force.js';
import type { PlainRequest } from './problems.js';

const highs = await loadHighs();

const sumText = (terms: [number, string][]) =>
  [...terms, [0, 'nothing'] as const]
    .map(([factor, name]) => `${factor < 0 ? '-' : '+'} ${Math.abs(factor)} ${name}`)
    .join(' ');

/** The optimal total and size by HiGHS, from the linear relaxation, whose corners are whole. Undefined if infeasible. */
export function solveAsLinearProgram(request: PlainRequest): { total: number; size?: number } | undefined {
  const { sign, rows, cols, pairs } = rulesOf(request);
  const variables = pairs.map((pair, at) => ({ ...pair, name: `x${at}` }));
  const countOf = (chosen: typeof variables) => sumText(chosen.map(({ name }) => [1, name]));
  const loads = (['row', 'col'] as const).flatMap((end) =>
    (end === 'row' ? rows : cols).flatMap(({ min, max }, vertex) => {
      const load = countOf(variables.filter((variable) => variable[end] === vertex));
      return [`${load} >= ${min}`, `${load} <= ${max}`];
    }),
  );
  const minimise = (factorOf: (pair: (typeof pairs)[number]) => number, size?: number) => {
    const constraints = size === undefined ? loads : [...loads, `${countOf(variables)} = ${size}`];
    const solution = highs.solve(
      [
        'Minimize',
        sumText(variables.map((variable) => [factorOf(variable), variable.name])),
        'Subject To',
        ...constraints,
        'Bounds',
        'nothing = 0',
        ...variables.map(({ name, locked }) => `${locked ? 1 : 0} <= ${name} <= 1`),
        'End',
      ].join('\n'),
    );
    if (solution.Status === 'Infeasible') return undefined;
    if (solution.Status !== 'Optimal') throw new Error(`HiGHS ended with: ${solution.Status}`);
    return solution.ObjectiveValue;
  };

  let size = typeof request.size === 'number' ? request.size : undefined;
  if (request.size === 'maximum') size = Math.round(Math.abs(minimise(() => -1) ?? 0));
  const least = minimise(({ row, col, cost }) => cost - rows[row].penalty - cols[col].penalty, size);
  if (least === undefined) return undefined;
  const allPenalties = [...rows, ...cols].reduce((sum, { max, penalty }) => sum + max * penalty, 0);
  return { total: sign * (least + allPenalties), size };
}
