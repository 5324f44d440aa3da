import fc from 'fast-check';
import loadHighs from 'highs';
import { describe, expect, it } from 'vitest';
import { amountAt } from '../../../src/solve/core/instance.js';
import { instanceOf, signOf } from '../../../src/solve/problem.js';
import { listOf, problemOf, requests } from '../../support/problems.js';
import { EFFORT } from '../support.js';
import { FLOW_ENGINES, provenFlow } from './support.js';

const highs = await loadHighs();

/** The least cost by HiGHS. Each vertex has a variable for the part of its load that it leaves unused. */
function leastCost({ rows, cols, sign, size }, edges: [number, number, number][]) {
  const term = (factor: number, name: string) => `${factor < 0 ? '-' : '+'} ${Math.abs(factor)} ${name}`;
  const costs = edges.map(([, , value], edge) => term(sign * value, `x${edge}`));
  const bounds = edges.map((_, edge) => `0 <= x${edge} <= 1`);
  const rules =
    typeof size === 'number' ? [`${edges.map((_, edge) => `+ x${edge}`).join(' ')} = ${size}`] : [];
  const addSide = ({ count, min, max, penalty }, end: 0 | 1) =>
    listOf(count, (vertex) => {
      const [unused, most] = [`u${end}_${vertex}`, amountAt(max, vertex)];
      const pairs = edges.flatMap((ends, edge) => (ends[end] === vertex ? [`+ x${edge}`] : []));
      costs.push(term(amountAt(penalty, vertex), unused));
      bounds.push(`0 <= ${unused} <= ${most - amountAt(min, vertex)}`);
      rules.push(`${unused} ${pairs.join(' ')} = ${most}`);
    });
  addSide(rows, 0);
  addSide(cols, 1);
  const result = highs.solve(
    ['Minimize', ...costs, 'Subject To', ...rules, 'Bounds', ...bounds, 'End'].join('\n'),
  );
  return result.Status === 'Optimal' ? result.ObjectiveValue : undefined;
}

describe.each(FLOW_ENGINES)('the %s engine against an LP solver', (_, engine, fields) => {
  it('finds the same total, or that there is none', () => {
    fc.assert(
      fc.property(requests({ fields, fieldChance: 0.7, side: 25, form: 'edges' }), (request) => {
        fc.pre(Boolean(request.edges?.length));
        const problem = problemOf(request);
        const { answer } = provenFlow(engine, problem);
        const flow = { ...instanceOf(problem), sign: signOf(problem) };
        if (flow.size === 'maximum' && answer.status === 'optimal') {
          expect(leastCost({ ...flow, size: answer.pairs.length + 1 }, request.edges ?? [])).toBeUndefined();
          flow.size = answer.pairs.length;
        }
        const cost = leastCost(flow, request.edges ?? []);
        if (answer.status === 'infeasible') expect(cost).toBeUndefined();
        else expect(flow.sign * answer.total).toBeCloseTo(cost ?? NaN, 5);
      }),
      { numRuns: 80 * EFFORT },
    );
  });
});
