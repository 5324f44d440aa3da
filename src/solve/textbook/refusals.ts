import { MatchproofError } from '../../model/errors.js';
import type { Problem } from '../../model/problem.js';
import { MOST_TRACED_VERTICES } from '../../model/trace.js';

function unsupportedField({ algorithm, size, rows, cols }: Problem): string | undefined {
  for (const [field, { minLoad, maxLoad }] of [['rowLoad', rows] as const, ['colLoad', cols] as const]) {
    if (maxLoad?.some((load) => load > 1)) return `a ${field} above 1`;
    if (minLoad?.some((load) => load > 0)) return `a ${field} with a min`;
  }
  if (algorithm === 'naive' && size !== 'any' && size !== 'full') return `size ${JSON.stringify(size)}`;
  return undefined;
}

/** Throws unless the problem's algorithm can take it, and trace it if that is asked for. */
export function refuseMisfit(problem: Problem): void {
  const { algorithm, trace, rows, cols } = problem;
  if (algorithm === 'auto') {
    if (!trace) return;
    throw new MatchproofError(
      'invalid_input',
      'trace: only the algorithms "hungarian" and "naive" record their steps. Choose one of them, or leave trace out.',
    );
  }
  const field = unsupportedField(problem);
  if (field)
    throw new MatchproofError('invalid_input', `algorithm: "${algorithm}" cannot take ${field}. Use "auto".`);
  if (trace && Math.max(rows.count, cols.count) > MOST_TRACED_VERTICES) {
    throw new MatchproofError(
      'too_large',
      `trace: steps are recorded for at most ${MOST_TRACED_VERTICES} rows and ${MOST_TRACED_VERTICES} columns, and this problem is ${rows.count} × ${cols.count}. Leave trace out.`,
    );
  }
}
