import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { METRICS } from '../../src/model/problem.js';
import { verify, verifyRun } from '../../src/standalone-verify.js';
import { useServer } from '../http/support.js';
import { pairingCases } from '../pairing/forgeries.js';
import { fromLines, toLines } from '../support/sessions.js';
import { available, findProgram, scientificPython } from '../support/tools.js';
import { answerCases } from './support/answer-cases.js';
import { FORGERIES, realAnswer } from './support/forge.js';
import { nearlyTight } from './support/nearly-tight.js';
import {
  EXTREME_NUMBERS,
  fieldsFor,
  type Json,
  LIMITS_BY_METRIC,
  ORDINARY_NUMBERS,
  randomPoints,
  variedRequest,
} from './support/problems.js';
import { randoms } from './support/random.js';
import { RULE_CASES } from './support/rule-cases.js';
import { ruledForgeries } from './support/ruled.js';
import { forgedRuns, RUN_KIND_COUNT, realRuns } from './support/run-cases.js';

const python = findProgram(['python3']) ?? scientificPython;
const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(program: string | undefined, args: string[], input = '') {
  return spawnSync(program as string, ['-I', '-B', ...args], { input, encoding: 'utf8', maxBuffer: 2 ** 28 });
}

/** With -S, nothing beyond the standard library can be imported. */
function verdictsBy(judge: 'fractions' | 'numpy', cases: Json[]) {
  const script = ['test/verify/support/judge.py', judge];
  const { stdout, stderr } =
    judge === 'fractions'
      ? run(python, ['-S', ...script, folder], toLines(cases))
      : run(scientificPython, ['-W', 'error', ...script, 'clients/python'], toLines(cases));
  expect(stderr).toBe('');
  return fromLines(stdout);
}

const ourVerdicts = new WeakMap<Json, Json>();

/** Both judges are compared with the same verdict, which is found once. */
function ourVerdict(each: Json) {
  if (!ourVerdicts.has(each))
    ourVerdicts.set(
      each,
      each.log ? verifyRun(each.log, each.certificate) : verify(each.problem, each.answer),
    );
  return ourVerdicts.get(each);
}

function expectAgreement(cases: Json[], theirs: Json[], leastOfEach: number) {
  const verdicts = { true: 0, false: 0 };
  for (const [at, each] of cases.entries()) {
    const ours = ourVerdict(each);
    verdicts[`${ours.valid}`]++;
    const isClose = (key: string) =>
      theirs[at][key] === undefined ||
      each.problem?.points?.metric === 'haversine' ||
      Math.abs(theirs[at][key] - ours[key]) <= 1e-6 * (ours[key] + ours.tolerance) + 5e-324;
    const agree =
      theirs[at].valid === ours.valid &&
      Boolean(theirs[at].unchecked) === Boolean(ours.unchecked) &&
      (!ours.valid || (isClose('gap') && isClose('tolerance')));
    if (!agree) expect.fail(JSON.stringify({ ours, theirs: theirs[at], each }));
  }
  expect(Math.min(verdicts.true, verdicts.false)).toBeGreaterThan(leastOfEach);
}

describe.runIf(available('Python', python))('the checkers of the service and of Python', () => {
  const server = useServer();
  let answers: Json[];
  beforeAll(() => {
    copyFileSync('clients/python/verify.py', join(folder, 'verify.py'));
    const forged = randoms(700).flatMap((random, at) => {
      const kind = random.pick([...ORDINARY_NUMBERS, ...EXTREME_NUMBERS]);
      const number = () => kind(random);
      const { request, answer } = nearlyTight(random, number);
      const wide = at % 3 === 0 ? [{ problem: request, answer, order: random.pick(['C', 'F']) }] : [];
      return [
        ...answerCases(random, variedRequest(random, number, fieldsFor(random, kind)), number),
        ...wide,
      ];
    });
    const ruled = randoms(300).flatMap((random) => {
      const kind = random.pick(ORDINARY_NUMBERS);
      return ruledForgeries(random, () => kind(random));
    });
    answers = [...FORGERIES, ...RULE_CASES, ...forged, ...ruled];
  });

  it('agree on real answers of every kind, and on forgeries of them', () => {
    expectAgreement(answers, verdictsBy('fractions', answers), 1500);
  });

  it.runIf(available('Python with NumPy', scientificPython))('agree when the package uses NumPy', () => {
    expectAgreement(answers, verdictsBy('numpy', answers), 1500);
  });

  it('agree on pairings, and on forgeries of them', () => {
    const cases = pairingCases(randoms(200));
    expectAgreement(cases, verdictsBy('fractions', cases), 200);
    if (scientificPython) expectAgreement(cases, verdictsBy('numpy', cases), 200);
  });

  it.runIf(scientificPython)('agree on points within a limit, which each finds in its own way', () => {
    const cases = randoms(4 * METRICS.length).flatMap((random, at) => {
      const points = randomPoints(random, 150, 100, METRICS[at % METRICS.length]);
      const limits = LIMITS_BY_METRIC[points.metric];
      const problem = { points, limit: random.pick(limits.slice(0, 3)), size: 'maximum' };
      const answer = realAnswer(problem);
      return limits.map((limit) => ({ problem: { ...problem, limit }, answer }));
    });
    expectAgreement(cases, verdictsBy('numpy', cases), 20);
  });

  it('agree on real sessions of every kind, and on forgeries of them', async () => {
    const cases: Json[] = [];
    for (const [at, random] of randoms(3 * RUN_KIND_COUNT).entries()) {
      for (const real of await realRuns(server, random, at)) {
        expect(verifyRun(real.log, real.certificate).reason).toBeUndefined();
        cases.push(real, ...forgedRuns(random, real, 60));
      }
    }
    expectAgreement(cases, verdictsBy('fractions', cases), 500);
  });

  describe('verify.py as a script', () => {
    const problem = { matrix: [[1, 2]], rows: ['é'] };
    const script = (files: (string | Buffer)[], input?: string) => {
      const paths = files.map((contents, at) => {
        writeFileSync(join(folder, `${at}.json`), contents);
        return join(folder, `${at}.json`);
      });
      return run(python, ['-S', join(folder, 'verify.py'), ...paths, ...(input ? ['-'] : [])], input);
    };

    it('prints the verdict and exits with 0 or 1, however the files were saved', () => {
      const answer = realAnswer(problem);
      const fromPowerShell = Buffer.from(`\ufeff${JSON.stringify(problem, null, 2)}\r\n`, 'utf16le');
      const accepted = script([fromPowerShell, `\ufeff${JSON.stringify(answer)}`]);
      expect([accepted.status, JSON.parse(accepted.stdout)]).toEqual([
        0,
        { valid: true, gap: 0, tolerance: 0 },
      ]);
      const refused = script([], JSON.stringify({ problem, answer: { ...answer, total: 2 } }));
      expect([refused.status, JSON.parse(refused.stdout).reason]).toEqual([
        1,
        expect.stringContaining('total'),
      ]);
    });

    it('takes a bundle alone, and says when flags are missing', () => {
      const complete = { ...problem, objective: 'max' };
      const answer = realAnswer(complete);
      const bundle = { version: '1.0.0', createdAt: '2026-01-05T09:30:00.000Z', problem: complete, answer };
      expect(script([JSON.stringify(bundle)]).status).toBe(0);
      const { stdout } = script([JSON.stringify(problem), JSON.stringify(answer)]);
      expect(JSON.parse(stdout).reason).toContain('solved with flags or options such as objective');
    });

    it('reads a log as NDJSON', async () => {
      const [, { log, certificate }] = await realRuns(server, randoms(1)[0], 0);
      expect(script([toLines(log)], JSON.stringify(certificate)).status).toBe(0);
    });

    it.each([
      '{"matrix": [[1]',
      '{"matrix": [[1]], "matrix": [[2]]}',
      '{"matrix": [[1], [1, 2]]}',
      '{"matrix": [[1]], "objectiv": "max"}',
      '{"matrix": [[1]], "type": "max-flow"}',
      '{"matrix": [[1]], "rowLoad": {"most": 2}}',
      '{"matrix": [[1]], "rowPenalty": {"default": 2, "byName": {}}}',
      '{"points": {"rows": [[1]], "cols": [[2]], "metric": "euclidean", "weights": [2]}}',
      '{"points": {"rows": [[1]], "cols": [[2]], "metric": "chebyshev"}}',
      '{"matrix": [[NaN]]}',
      '{"edges": [[7, 9, 1]]}',
      '7',
    ])('exits with 2 and one line for the problem %s', (text) => {
      const { status, stderr } = script([text, '{}']);
      expect([status, stderr]).toEqual([2, expect.stringMatching(/^Cannot check .*\n$/)]);
    });
  });
});
