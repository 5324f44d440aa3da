// After somebody has left or joined, the page offers to keep as much of the last result as it can, and lists the changes.
import type { JSX } from 'preact';
import { answerToCsv } from '../../formats/answer/csv.js';
import type { OptimalAnswer } from '../../model/answer.js';
import { counted } from '../../model/words.js';
import { Actions, Banner } from '../fields.js';
import { type SideTable, withSides } from '../solve/input.js';
import type { Solved } from '../solve/solving.js';
import type { NoticeProps } from './notices.js';

/** Each row's partners, by id. */
function partnersOf({ answer }: Solved): Map<string, string> {
  if (!('unmatchedRows' in answer) || !answer.rows || !answer.cols) return new Map();
  const { rows, cols, pairs } = answer;
  const partners = rows.map((): string[] => []);
  for (const { row, col } of pairs) partners[row].push(cols[col]);
  return new Map(rows.map((id, row) => [id, partners[row].sort().join('\n')]));
}

const idsOf = ({ answer }: Solved): string =>
  'shape' in answer ? `${answer.rows?.toSorted()} ${answer.cols?.toSorted()}` : '';

/** Counts the rows whose partners have changed, if `now` looks like `before` with some people added or gone. */
export function movedSince(before: Solved, now: Solved): number {
  const { problem, answer } = now;
  if ('members' in problem || problem.keep || answer.status !== 'optimal' || idsOf(before) === idsOf(now))
    return 0;
  const [earlier, present] = [partnersOf(before), partnersOf(now)];
  const staying = [...present].filter(([id]) => earlier.has(id));
  if (2 * staying.length <= earlier.size) return 0;
  return staying.filter(([id, partners]) => earlier.get(id) !== '' && earlier.get(id) !== partners).length;
}

export function FewestChanges({ before, solved, onChange }: NoticeProps & { before: Solved }): JSX.Element {
  const { input } = solved;
  const text = answerToCsv(before.answer, { unmatched: false });
  const earlier: SideTable = { name: 'The last result', part: 'keep', text };
  return (
    <Banner
      tone="ask"
      title={`${counted(movedSince(before, solved), 'row')} would move since the last result`}
    >
      <p>The people are not quite the same, and this result starts from nothing.</p>
      <Actions
        actions={[['Make the fewest changes', withSides(input, [...input.sides, earlier])]]}
        onChange={onChange}
      />
    </Banner>
  );
}

const MOST_LISTED = 200;

export function Changes({
  changes: { added, dropped },
}: {
  changes: NonNullable<OptimalAnswer['changes']>;
}): JSX.Element {
  const rows = [...new Set([...dropped, ...added].map(([row]) => row))];
  const partners = (pairs: typeof added, row: string | number): string =>
    pairs.flatMap((pair) => (pair[0] === row ? pair[1] : [])).join(', ') || '–';
  return (
    <section class="card" aria-label="Changes">
      <h2>
        {rows.length === 0
          ? 'Every earlier pair stays'
          : `${counted(dropped.length, 'earlier pair')} dropped, and ${added.length} added`}
      </h2>
      {rows.length > 0 && (
        <table class="data pairs">
          <thead>
            <tr>
              <th>who</th>
              <th>loses</th>
              <th>gets</th>
            </tr>
          </thead>
          <tbody>
            {rows.slice(0, MOST_LISTED).map((row) => (
              <tr key={row}>
                <th scope="row">{row}</th>
                <td>{partners(dropped, row)}</td>
                <td>{partners(added, row)}</td>
              </tr>
            ))}
          </tbody>
        </table>
      )}
      {rows.length > MOST_LISTED && <p class="note">The workbook has them all.</p>}
    </section>
  );
}
