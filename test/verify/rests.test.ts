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

// Two blocks that each need fine duals, and between them a gain that no solution can have.
const block = (at: number) => [
  [at, at, 0.7],
  [at, at + 1, 0.1],
  [at + 1, at, 0.2],
  [at + 1, at + 1, 0.4],
];
const edges = [...block(0), ...block(2), [0, 2, 1e18]];

describe.each([
  ['two sides', { edges, objective: 'max' }],
  [
    'a pairing',
    {
      type: 'pairing',
      edges: edges.map(([a, b, value]) => [a, b + 4, value]),
      objective: 'max',
      size: 'full',
    },
  ],
])('duals in parts, for %s,', (_, request) => {
  const honest = solveAndCertify(read(request), UNCONTROLLED);
  const { rests } = honest.certificate;
  const withRests = (others) => ({ ...honest, certificate: { ...honest.certificate, rests: others } });

  test.each([
    ['prove the optimum', rests, true],
    ['are needed', undefined, false],
    ['count each time', [...rests, ...rests], false],
    ['have no size dual', [...rests, { ...rests[0], sizeDual: 1 }], false],
    ['are few', Array(65).fill(rests[0]), false],
  ])('%s', (_, others, isValid) => {
    expect(checkAnswer(read(request), withRests(others)).valid).toBe(isValid);
    expect(isValidInPython(request, withRests(others))).toBe(isValid);
  });
});
