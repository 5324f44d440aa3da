import type { Verdict } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Problem } from '../../model/problem.js';
import type { Checksum } from '../common/seal.js';
import { mismatch, readNumber } from '../common/untrusted.js';
import { orFlags, refuse } from '../common/verdict.js';
import { AlternateCheck } from './alternates.js';
import type { Claim, Findings, Solution, SolutionFindings } from './claim.js';
import { exactFindings } from './exact-findings.js';
import { OpenPairs } from './open-pairs.js';
import { quickFindings } from './quick-findings.js';
import { readClaim } from './read-claim.js';
import { checkStages } from './stages.js';
import { closeness } from './tolerance.js';

const RULES = 'limit, locked, forbidden, keep, a load or a penalty';

/**
 * Scales the answer to the whole units of the problem's loads. A field of the wrong form stays as it is, to be refused
 * later.
 */
function inWholeUnits(answer: unknown, scale: number): unknown {
  if (typeof answer !== 'object' || answer === null) return answer;
  const { pairs, total, gap, bound } = answer as Record<string, unknown>;
  const scaled = (value: unknown): unknown => (typeof value === 'number' ? value * scale : value);
  const whole = (pair: { count?: unknown } | null, at: number): unknown => {
    if (typeof pair?.count !== 'number') return pair;
    const count = Math.round(pair.count * scale);
    if (count / scale !== pair.count) refuse(`pairs[${at}].count has more decimals than the loads.`);
    return { ...pair, count };
  };
  const counted = Array.isArray(pairs) ? pairs.map(whole) : pairs;
  return { ...answer, pairs: counted, total: scaled(total), gap: scaled(gap), bound: scaled(bound) };
}

export function checkAssignment(
  problem: Problem,
  answer: unknown,
  control: Control,
  isProposal: boolean,
  cells: Checksum | undefined,
): Verdict {
  const { loadScale = 1 } = problem;
  const claim = readClaim(problem, loadScale > 1 ? inWholeUnits(answer, loadScale) : answer, control);
  const { solution } = claim;
  const pairs = new OpenPairs(claim, control, cells);
  try {
    if (solution?.stages) solution.settled = checkStages(claim, solution, solution.stages, pairs);
    const findings = quickFindings(claim, pairs) ?? exactFindings(claim, pairs);
    const { gap = 0, tolerance = 0 } = findings.solution ?? {};
    const verdict = { gap: gap / loadScale, tolerance: tolerance / loadScale };
    const reason = firstFault(claim, findings, loadScale);
    if (reason !== undefined) return { valid: false, ...verdict, gap: solution ? verdict.gap : null, reason };
    if (solution?.shortOfProof && findings.solution && !isProposal)
      checkGapAndBound(claim.sign, solution.shortOfProof, findings.solution);
    if (solution?.alternates)
      new AlternateCheck(claim, solution.duals, solution.alternates, tolerance).run(pairs);
    return { valid: true, ...verdict };
  } finally {
    pairs.close();
  }
}

function firstFault(claim: Claim, { solution, rayBounds }: Findings, scale: number): string | undefined {
  if (solution && !solution.gapHolds && !claim.solution?.shortOfProof)
    return `The certificate does not prove these pairs optimal: it leaves a gap of ${solution.gap}, and the tolerance is ${solution.tolerance}.${orFlags(RULES)}`;
  const stated = claim.solution?.total ?? 0;
  // Dividing by the scale and multiplying by it may each round.
  const isRounded = (total: number): boolean =>
    scale > 1 && Math.abs(stated - total) <= 2 ** -51 * Math.abs(total);
  if (solution && !solution.totalHolds && !isRounded(solution.total))
    return `total is ${stated / scale}, but the pairs and penalties come to ${solution.total / scale}.${orFlags('a penalty or keep')}`;
  const at = rayBounds.findIndex((bound) => !(bound > 0));
  if (at < 0) return undefined;
  return `${claim.rays[at].failure}: its bound is ${rayBounds[at]}, but that of a ray is above 0.${orFlags(RULES)}`;
}

export function checkGapAndBound(
  sign: number,
  stated: NonNullable<Solution['shortOfProof']>,
  { gap, total, tolerance }: Pick<SolutionFindings, 'gap' | 'total' | 'tolerance'>,
): void {
  const bound = total - sign * gap;
  if (
    !(Math.abs(readNumber(stated.gap, 'gap') - gap) <= closeness(gap, tolerance)) ||
    gap === Number.MAX_VALUE
  )
    mismatch('gap', stated.gap, `${gap}, which the certificate leaves`, orFlags(RULES));
  const slack = closeness(Math.abs(bound) + gap, tolerance);
  if (!(Math.abs(readNumber(stated.bound, 'bound') - bound) <= slack && Number.isFinite(slack)))
    mismatch('bound', stated.bound, `${bound}, which the certificate gives`, orFlags(RULES));
}
