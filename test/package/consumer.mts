// A user's program. The test of the package compiles it against the shipped types, and runs it.
import { createRequire } from 'node:module';
import {
  type Answer,
  MatchproofClient,
  MatchproofError,
  type ProblemInput,
  solve,
  verify,
  verifyRun,
} from 'matchproof';
import * as client from 'matchproof/client';
import * as checker from 'matchproof/verify';

const problem: ProblemInput = { matrix: [Float64Array.of(4, 1), Float64Array.of(2, 3)] };
const totalOf = (answer: Answer): number | undefined =>
  answer.status === 'optimal' ? answer.total : undefined;

function isRefused(): boolean {
  try {
    // @ts-expect-error The types know the fields.
    solve({ ...problem, objective: 'least' });
    return false;
  } catch (error) {
    return error instanceof MatchproofError && error instanceof checker.MatchproofError;
  }
}

const service = new client.MatchproofClient();
const session = await service.openSession({ algorithm: 'ranking', offline: [{ id: 'a' }] });
await session.arrive({ id: 'q', candidates: ['a'] });
const log: client.LogLine[] = [];
for await (const line of session.log()) log.push(line);

const report = {
  totals: [solve(problem), await service.solve(problem), await (await service.submitJob(problem)).wait()].map(
    totalOf,
  ),
  verdicts: [
    verify(problem, solve(problem)),
    checker.verify(problem, { ...solve(problem), total: 2 }),
    verifyRun(log, await session.certificate()),
  ].map((verdict) => verdict.valid),
  isRefused: isRefused(),
  hasOneClient: MatchproofClient === client.MatchproofClient,
  hasSpecification: '/v1/assignment' in createRequire(import.meta.url)('matchproof/openapi.json').paths,
};
console.log(JSON.stringify(report));
