// What one person's wish would cost, and who would have to move for it.
import type { JSX } from 'preact';
import { useCallback, useId, useMemo, useState } from 'preact/hooks';
import type { Transport } from '../../client/transport.js';
import type { SolvedAnswer } from '../../model/answer.js';
import type { Problem } from '../../model/problem.js';
import { valueFinder } from '../../verify/index.js';
import { Choice } from '../fields.js';
import { range } from '../format.js';
import { type Solved, whyNotOf } from '../solve/solving.js';
import { useTask } from '../use-task.js';
import { namedSides } from './names.js';

/** Longer lists would make the page slow. A row that is not offered can still be typed. */
const MOST_OFFERED = 500;

/** The columns that a row has a value for and did not get, best first. */
function wishesOf(problem: Problem, { pairs }: SolvedAnswer, row: number): number[] {
  const valueAt = valueFinder(problem);
  const got = new Set(pairs.filter((pair) => pair.row === row).map(({ col }) => col));
  const sign = problem.objective === 'min' ? 1 : -1;
  return range(problem.cols.count)
    .map((col) => ({ col, cost: sign * valueAt(row, col) }))
    .filter(({ col, cost }) => Number.isFinite(cost) && !got.has(col))
    .sort((one, other) => one.cost - other.cost)
    .slice(0, MOST_OFFERED)
    .map(({ col }) => col);
}

interface WhyNotProps {
  solved: Solved;
  problem: Problem;
  answer: SolvedAnswer;
  service: Transport;
}

export function WhyNot({ solved, problem, answer, service }: WhyNotProps): JSX.Element {
  const [rows, cols] = useMemo(() => namedSides(solved), [solved]);
  const names = useMemo(() => range(rows.count).map(rows.nameOf), [rows]);
  const [name, setName] = useState('');
  const [picked, setPicked] = useState('');
  const row = names.findIndex((each) => each.toLowerCase() === name.trim().toLowerCase());
  const wishes = useMemo(() => (row < 0 ? [] : wishesOf(problem, answer, row)), [problem, answer, row]);
  const col = wishes.find((each) => `col ${each}` === picked) ?? wishes.at(0);
  const task = useTask(
    useCallback(
      async (signal: AbortSignal) =>
        col === undefined
          ? ''
          : whyNotOf(service, solved, [rows.ids?.[row] ?? row, cols.ids?.[col] ?? col], signal),
      [service, solved, rows, cols, row, col],
    ),
  );
  const reply = (): string => {
    if (row < 0) return name.trim() === '' ? '' : 'Nobody here has that name.';
    if (col === undefined) return `There is nothing else that ${names[row]} could have.`;
    return task.isRunning ? 'Working it out…' : (task.result ?? task.error?.message ?? '');
  };
  const list = useId();
  return (
    <section class="card" aria-label="Why not?">
      <h2>Why not?</h2>
      <div class="field-grid">
        <label class="field">
          Whose wish
          <input
            type="text"
            list={list}
            placeholder={`such as ${names[0]}`}
            value={name}
            onInput={(event) => setName(event.currentTarget.value)}
          />
          <datalist id={list}>
            {names.slice(0, MOST_OFFERED).map((each) => (
              <option key={each} value={each} />
            ))}
          </datalist>
        </label>
        {col !== undefined && (
          <Choice
            label="Which wish"
            value={`col ${col}`}
            options={Object.fromEntries(wishes.map((each) => [`col ${each}`, cols.nameOf(each)]))}
            onChange={setPicked}
          />
        )}
      </div>
      <p class="prose" role="status">
        {reply()}
      </p>
    </section>
  );
}
