import type { JSX } from 'preact';
import type { Transport } from '../../client/transport.js';
import { totalInParts } from '../../formats/answer/words.js';
import type { OptimalAnswer } from '../../model/answer.js';
import type { AnyProblem, Goal } from '../../model/problem.js';
import { Actions, Banner } from '../fields.js';
import { figure } from '../format.js';
import { ProofView } from '../proof/proof-view.js';
import { type Input, withSettings } from '../solve/input.js';
import type { Solved } from '../solve/solving.js';
import { Changes, FewestChanges } from './changes.js';
import { Downloads } from './downloads.js';
import { demandsOf, pairCountOf } from './names.js';
import { LeftOut, type NoticeProps } from './notices.js';
import { Pairs } from './pairs.js';
import { Statement, Summary } from './statement.js';
import { WhyNot } from './why-not.js';

const GOALS: Record<Goal, string> = {
  'fewest-changes': 'keeps more of the earlier pairs',
  'most-best': 'gives more people their first choice, or as many and more their second, and so on',
  'fewest-worst': 'gives fewer people their last choice, or as few and fewer the one before, and so on',
};

/** Says what is proven about an optimal answer, with the most important aim first. */
function claimOf(problem: AnyProblem, answer: { size: unknown; objective: string }): string {
  const claims = [
    demandsOf(problem)?.tightest && 'has a lower greatest load',
    answer.size === 'maximum' && 'has more pairs',
    'tightest' in problem && problem.tightest && 'has a better worst pair',
    ...(('goals' in problem && problem.goals) || []).map((goal) => GOALS[goal]),
    `has a ${answer.objective === 'min' ? 'lower' : 'higher'} total`,
  ].filter(Boolean);
  return `No solution ${claims.join('. Of those that do as well, none ')}.`;
}

function Headline({ solved: { problem, answer, verdict, input }, onChange }: NoticeProps): JSX.Element {
  if (!verdict.valid)
    return (
      <Banner title="The answer failed its check" tone="bad" role="alert">
        <p>Your browser refuses the service’s proof, so no pairs are shown: {verdict.reason}</p>
      </Banner>
    );
  if (answer.status === 'infeasible') {
    const actions: [string, Input][] =
      answer.size === 'full'
        ? [['Make as many pairs as possible', withSettings(input, { size: 'maximum' })]]
        : [];
    return (
      <Banner title="Proven to have no solution" tone="warn" role="status">
        <p>{answer.conflict.message} Your browser has checked the proof.</p>
        <Actions actions={actions} onChange={onChange} />
      </Banner>
    );
  }
  const [goal, better] = answer.objective === 'min' ? ['Least', 'lower'] : ['Greatest', 'higher'];
  const pairCount = figure(pairCountOf(answer));
  if (answer.status === 'stable')
    return (
      <Banner title="Proven stable" tone="good" role="status" figures={{ Pairs: pairCount }}>
        <p>No two would both rather have each other than what they got. Your browser has checked this.</p>
      </Banner>
    );
  const { breakdown, colMax, colMaxBound, limit } =
    'shape' in answer ? answer : ({} as Partial<OptimalAnswer>);
  const parts = breakdown && <p>{totalInParts(breakdown, figure)}</p>;
  const extremes = {
    ...(limit !== undefined && { 'Worst value': figure(limit) }),
    ...(colMax !== undefined && { 'Greatest load': figure(colMax) }),
    ...(colMaxBound !== undefined && colMaxBound !== colMax && { 'Its least possible': figure(colMaxBound) }),
  };
  if (answer.status === 'feasible')
    return (
      <Banner
        title="Within the rules, but not proven the best"
        tone="warn"
        role="status"
        figures={{
          Total: figure(answer.total),
          [`${goal} possible`]: figure(answer.bound),
          ...extremes,
          Pairs: pairCount,
        }}
      >
        <p>
          A solution with as many pairs may have a {better} total, but none beyond that bound. Your browser
          has checked this.
        </p>
        {parts}
      </Banner>
    );
  const isTotalFirst = colMax === undefined && !('goals' in problem && problem.goals);
  return (
    <Banner
      title="Proven optimal"
      tone="good"
      role="status"
      figures={{
        [isTotalFirst ? `${goal} total` : 'Total']: figure(answer.total),
        ...extremes,
        Pairs: pairCount,
      }}
    >
      <p>{claimOf(problem, answer)} Your browser has checked the proof.</p>
      {parts}
    </Banner>
  );
}

export function ResultView({
  service,
  before,
  ...props
}: NoticeProps & { service: Transport; before?: Solved }): JSX.Element {
  const { solved } = props;
  const { problem, answer, verdict } = solved;
  if (!verdict.valid) return <Headline {...props} />;
  return (
    <>
      <Summary checked={solved} />
      <Headline {...props} />
      {answer.status !== 'infeasible' && (
        <>
          {before && <FewestChanges before={before} {...props} />}
          <LeftOut {...props} answer={answer} />
          <section class="card" aria-label="Result">
            <div class="toolbar">
              <h2>Who gets what</h2>
              <Downloads solved={solved} service={service} />
            </div>
            <Pairs checked={solved} answer={answer} />
          </section>
        </>
      )}
      {'changes' in answer && answer.changes && <Changes changes={answer.changes} />}
      {'rows' in problem &&
        'unmatchedRows' in answer &&
        answer.status !== 'feasible' &&
        problem.rows.count > 0 && (
          <WhyNot solved={solved} problem={problem} answer={answer} service={service} />
        )}
      <Statement checked={solved} />
      <ProofView checked={solved} />
    </>
  );
}
