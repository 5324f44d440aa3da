// Checks answers to problems with demands, and any answer whose certificate has branches.
import type { Verdict } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Demands, Problem } from '../../model/problem.js';
import { checkGapAndBound } from '../assignment/check-assignment.js';
import { loadRanges } from '../assignment/claim.js';
import { nameVertex } from '../assignment/names.js';
import { type Chosen, type Context, readOutline, readPairs } from '../assignment/read-claim.js';
import { forEachCharge } from '../assignment/tolerance.js';
import { isFree } from '../common/answer-parts.js';
import { checkFields, checkValueFields, type Handling } from '../common/handled.js';
import { abs, fromFixed, justBelow, toFixed } from '../common/sums.js';
import { type Fields, isAbsent, isFields, mismatch, readFields, readNumber } from '../common/untrusted.js';
import { orFlags, refuse } from '../common/verdict.js';
import { AllowedPairs, demandFinder, ONE } from './allowed-pairs.js';
import { type BoundProblem, type BoundQuestion, BranchBound } from './bound.js';

const DEMANDS: Handling<Demands> = {
  sizes: 'checked',
  min: 'checked',
  max: 'checked',
  tightest: 'checked',
  orNone: 'checked',
  openCost: 'checked',
  open: 'checked',
};

const FLAGS = 'a demand, a load, colOpenCost or colsOpen';

export function hasBranches(answer: unknown): boolean {
  if (!isFields(answer) || !isFields(answer.certificate)) return false;
  const { certificate } = answer;
  return [certificate, certificate.sizeProof, certificate.limitProof].some(
    (proof) => isFields(proof) && !isAbsent(proof.branch),
  );
}

function checkHandled({ demands, cols, pairLoad, alternates, goals }: Problem): void {
  if (pairLoad !== undefined || alternates || goals)
    refuse('This checker takes no branches or demands beside pairLoad, alternates or goals.');
  if (!demands) return;
  checkFields(demands, DEMANDS, 'the demands');
  if (demands.sizes.kind !== 'rows') checkValueFields(demands.sizes);
  if (cols.minLoad || cols.maxLoad || cols.penalty || cols.steps)
    refuse('This checker takes no other load or penalty of the columns beside demands.');
}

/** Refuses pairs that break a rule of the demands. Gives the greatest load, in thousandths. */
function checkDemands(problem: Problem, demands: Demands, { listed, colLoads }: Chosen): number {
  const demandOf = demandFinder(problem);
  const loads = new Float64Array(problem.cols.count);
  for (const [at, col] of listed.cols.entries())
    loads[col] += listed.counts[at] * demandOf(listed.rows[at], col);
  for (const [col, load] of loads.entries()) {
    const [least, most] = [demands.min[col], demands.max[col]];
    const isClosed = colLoads[col] === 0 && demands.orNone?.[col] === 1;
    if (isClosed || (load >= least && load <= most && Number.isSafeInteger(load))) continue;
    const rule = load < least ? `at least ${least / ONE}` : `at most ${most / ONE}`;
    refuse(
      `The load of ${nameVertex('column', problem.cols, col)} is ${load / ONE}, but must be ${rule}.${orFlags(FLAGS)}`,
    );
  }
  const open = colLoads.filter((count) => count > 0).length;
  const { min = 0, max = open } = demands.open ?? {};
  if (open < min || open > max)
    refuse(`${open} columns have a pair, but colsOpen asks for ${min} to ${max}.`);
  return loads.reduce((greatest, load) => Math.max(greatest, load), 0);
}

/** Gives the cost of the pairs under `min`, and the tolerance. The cost is exact but for one last rounding. */
function costOf(
  { problem, sign }: Context,
  chosen: Chosen,
  pairs: AllowedPairs,
): { cost: number; tolerance: number } {
  let [cost, magnitude] = [0n, 0n];
  let [isWhole, smallest] = [true, Number.MAX_VALUE];
  const see = (amount: number): void => {
    isWhole &&= Number.isInteger(amount);
    if (amount !== 0) smallest = Math.min(smallest, Math.abs(amount));
  };
  const charge = (amount: number, times: number): void => {
    see(amount);
    if (times === 0) return;
    cost += toFixed(amount) * BigInt(times);
    magnitude += abs(toFixed(amount)) * BigInt(times);
  };
  forEachCharge({ problem, sign, ...chosen }, chosen, charge);
  for (const [col, amount] of problem.demands?.openCost?.entries() ?? [])
    charge(amount, chosen.colLoads[col] > 0 ? 1 : 0);
  for (let at = 0; at < pairs.costs.length; at++) see(pairs.costs[at]);
  const size = fromFixed(magnitude);
  return { cost: fromFixed(cost), tolerance: isWhole && size < 2 ** 53 ? 0 : (size || smallest) / 1e9 };
}

/** Reads the answer's lower bound on the greatest load under `"tightest"`, in thousandths. */
function readColMaxBound(answer: Fields, colMax: number, isOptimal: boolean): number {
  if (answer.colMax !== colMax / ONE) mismatch('colMax', answer.colMax, `${colMax / ONE}, the greatest load`);
  const bound = Math.round(ONE * readNumber(answer.colMaxBound, 'colMaxBound'));
  if (bound / ONE !== answer.colMaxBound || bound > colMax || (isOptimal && bound < colMax))
    mismatch('colMaxBound', answer.colMaxBound, isOptimal ? 'colMax' : 'whole thousandths, up to colMax');
  return bound;
}

function checkSolved(context: Context, answer: Fields, isOptimal: boolean, isProposal: boolean): Verdict {
  const { problem, sign, control } = context;
  const { demands, size } = problem;
  const chosen = readPairs(context, answer);
  const greatest = demands && checkDemands(problem, demands, chosen);
  const colMax = demands?.tightest && greatest;
  const setting: BoundProblem = { ...context, rows: chosen.rows, cols: chosen.cols };
  const certificate = readFields(answer.certificate, 'certificate');
  const checkRay = (name: string, question: BoundQuestion): void => {
    if (isOptimal || !isAbsent(certificate[name]) || name === 'colMaxProof')
      new BranchBound(setting, { ...question, isRay: true }).of(certificate[name], `certificate.${name}`);
  };

  const allPairs = new AllowedPairs(problem, context.limit, control);
  const { tightest, pairCount } = chosen;
  const pairs = tightest === undefined ? allPairs : new AllowedPairs(problem, chosen.limit, control);
  const fixedCount = isFree(size) ? undefined : pairCount;
  if (size === 'maximum') checkRay('sizeProof', { pairs: allPairs, pairCount: pairCount + 1, orMore: true });
  if (tightest !== undefined) {
    const better = new AllowedPairs(problem, () => justBelow(tightest), control);
    checkRay('limitProof', { pairs: better, pairCount, colMax });
  }
  const colMaxBound = colMax === undefined ? 0 : readColMaxBound(answer, colMax, isOptimal);
  if (colMaxBound > 0)
    checkRay('colMaxProof', { pairs: allPairs, pairCount: fixedCount, colMax: colMaxBound - 1 });

  const { cost, tolerance } = costOf(context, chosen, pairs);
  const least = new BranchBound(setting, { pairs, pairCount: fixedCount, colMax }).of(
    certificate,
    'certificate',
  );
  const gap = Math.max(0, cost - (tolerance === 0 ? Math.ceil(least) : least));
  if (!Number.isFinite(gap)) refuse('The certificate gives no bound.');
  const refusal = (reason: string): Verdict => ({
    valid: false,
    gap,
    tolerance,
    reason: reason + orFlags(FLAGS),
  });
  if (isOptimal && gap > tolerance)
    return refusal(
      `The certificate does not prove these pairs optimal: it leaves a gap of ${gap}, and the tolerance is ${tolerance}.`,
    );
  if (!(Math.abs(sign * chosen.total - cost) <= tolerance))
    return refusal(`total is ${chosen.total}, but the pairs and charges come to ${sign * cost}.`);
  if (!isOptimal && !isProposal)
    checkGapAndBound(sign, { gap: answer.gap, bound: answer.bound }, { gap, tolerance, total: sign * cost });
  return { valid: true, gap, tolerance };
}

export function checkBranches(
  problem: Problem,
  untrusted: unknown,
  control: Control,
  isProposal: boolean,
): Verdict {
  checkHandled(problem);
  const { context, answer, status } = readOutline(problem, untrusted, control);
  if (status !== 'infeasible') return checkSolved(context, answer, status === 'optimal', isProposal);
  const pairs = new AllowedPairs(problem, context.limit, control);
  const pairCount = typeof problem.size === 'number' ? problem.size : undefined;
  new BranchBound({ ...context, ...loadRanges(problem) }, { pairs, pairCount, isRay: true }).of(
    answer.certificate,
    'certificate',
  );
  return { valid: true, gap: 0, tolerance: 0 };
}
