import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { solveAndCertify } from '../../src/certify.js';
import { resolveAny } from '../../src/formats/resolve/index.js';
import { UNCONTROLLED } from '../../src/model/control.js';
import { DEFAULT_LIMITS } from '../../src/model/limits.js';
import { checkAnswer } from '../../src/verify/index.js';

const read = (request) => resolveAny(request, { limits: DEFAULT_LIMITS, control: UNCONTROLLED });

function isValidInPython(problem, answer): boolean {
  const script = 'import json, sys, verify; print(verify.verify(*json.load(sys.stdin)).valid)';
  const options = {
    cwd: 'clients/python',
    input: JSON.stringify([problem, answer]),
    encoding: 'utf8',
  } as const;
  return execFileSync('python3', ['-B', '-c', script], options).trim() === 'True';
}

// A vertex would gain 1e18 by staying single, but no solution lets it.
const matrix = [
  [0.7, 0.1],
  [0.2, 0.4],
];
const edges = [
  [0, 1, 0.7],
  [0, 2, 0.1],
  [0, 3, 0.5],
  [1, 2, 0.3],
  [1, 3, 0.2],
  [2, 3, 0.4],
];

describe.each([
  ['two sides', { matrix, rowPenalty: [-1e18, -1e18], colLoad: 1, size: 'any', alternates: 1 }],
  ['a pairing', { type: 'pairing', members: 5, edges, penalty: [-1e18, 0, 0, 0, 0], size: 2 }],
])('duals in parts, for %s,', (_, request) => {
  const honest = solveAndCertify(read(request), UNCONTROLLED);
  const { rests } = honest.certificate;
  const withRests = (others) => ({ ...honest, certificate: { ...honest.certificate, rests: others } });

  test.each([
    ['prove the optimum', rests, true],
    ['are needed', undefined, false],
    ['count each time', [...rests, ...rests], false],
    ['are numbers', [{ ...rests[0], sizeDual: '0' }, ...rests.slice(1)], false],
    ['are few', Array(65).fill(rests[0]), false],
  ])('%s', (_, others, isValid) => {
    expect(checkAnswer(read(request), withRests(others)).valid).toBe(isValid);
    expect(isValidInPython(request, withRests(others))).toBe(isValid);
  });
});
