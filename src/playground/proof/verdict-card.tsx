import type { JSX } from 'preact';
import type { Answer, Verdict } from '../../model/answer.js';
import { shortNumber } from '../format.js';

interface VerdictProps {
  answer: Answer;
  verdict: Verdict;
  isChanged: boolean;
}

function wordsOf({ answer, verdict, isChanged }: VerdictProps): {
  tone: string;
  badge: string;
  title: string;
  text: string;
} {
  if (!verdict.valid)
    return { tone: 'bad', badge: '✕', title: 'The proof breaks', text: verdict.reason ?? '' };
  if (answer.status === 'infeasible') {
    const text = `${answer.conflict.message} Your browser has checked the proof.`;
    return { tone: 'warn', badge: '!', title: 'Proven to have no solution', text };
  }
  if (isChanged) {
    const text =
      'The proof survives your change, as there can be more than one optimum, and more than one proof.';
    return { tone: 'good', badge: '✓', title: 'Still proven optimal', text };
  }
  const side = answer.objective === 'min' ? 'below' : 'above';
  const text = `The duals show that no solution is ${side} the bound, and these pairs reach it. Your browser has checked that itself.`;
  return { tone: 'good', badge: '✓', title: 'Proven optimal', text };
}

function figuresOf({ answer, verdict: { valid, gap } }: VerdictProps): Record<string, number> {
  if (answer.status !== 'optimal') return {};
  // A gap within the tolerance is rounding, and would only distract.
  const shownGap = valid ? 0 : (gap ?? Number.NaN);
  const bound = answer.total - (answer.objective === 'min' ? shownGap : -shownGap);
  return { Total: answer.total, Bound: bound, Gap: shownGap };
}

export function VerdictCard(props: VerdictProps): JSX.Element {
  const { tone, badge, title, text } = wordsOf(props);
  return (
    <div class={`card verdict ${tone}`} role="status">
      <span class="badge" aria-hidden="true">
        {badge}
      </span>
      <div class="words">
        <h2>{title}</h2>
        <p>{text}</p>
      </div>
      <dl class="figures">
        {Object.entries(figuresOf(props)).map(([name, figure]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{shortNumber(figure, 7)}</dd>
          </div>
        ))}
      </dl>
    </div>
  );
}
