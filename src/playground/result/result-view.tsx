import type { JSX } from 'preact';
import type { Transport } from '../../client/transport.js';
import { Actions, Banner } from '../fields.js';
import { figure, sum } from '../format.js';
import { ProofView } from '../proof/proof-view.js';
import { type Input, withSettings } from '../solve/input.js';
import { Downloads } from './downloads.js';
import { LeftOut, type NoticeProps } from './notices.js';
import { Pairs } from './pairs.js';
import { Statement, Summary } from './statement.js';

function Headline({ solved: { answer, verdict, input }, onChange }: NoticeProps): JSX.Element {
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
  const Pairs = figure(sum(answer.pairs.map((pair) => ('count' in pair && pair.count) || 1)));
  if (answer.status === 'feasible')
    return (
      <Banner
        title="Within the rules, but not proven the best"
        tone="warn"
        role="status"
        figures={{ Total: figure(answer.total), [`${goal} possible`]: figure(answer.bound), Pairs }}
      >
        <p>
          A solution with as many pairs may have a {better} total, but none beyond that bound. Your browser
          has checked this.
        </p>
      </Banner>
    );
  const worst = 'limit' in answer && answer.limit !== undefined && { 'Worst value': figure(answer.limit) };
  return (
    <Banner
      title="Proven optimal"
      tone="good"
      role="status"
      figures={{ [`${goal} total`]: figure(answer.total), ...worst, Pairs }}
    >
      <p>
        No solution {answer.size === 'maximum' && 'has more pairs, and none with as many '}has a {better}{' '}
        total. Your browser has checked the proof.
      </p>
    </Banner>
  );
}

export function ResultView({ service, ...props }: NoticeProps & { service: Transport }): JSX.Element {
  const { solved } = props;
  const { answer, verdict } = solved;
  if (!verdict.valid) return <Headline {...props} />;
  return (
    <>
      <Summary checked={solved} />
      <Headline {...props} />
      {answer.status !== 'infeasible' && (
        <>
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
      <Statement checked={solved} />
      <ProofView checked={solved} />
    </>
  );
}
