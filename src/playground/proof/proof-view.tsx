import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Answer } from '../../client/types.js';
import type { Verdict } from '../../model/answer.js';
import { listed } from '../../model/words.js';
import { checkAnswer } from '../../verify/index.js';
import { Banner } from '../fields.js';
import { figure } from '../format.js';
import type { Checked } from '../solve/checker.js';
import { type Board, boardOf, type Link, undrawnParts } from './board.js';
import { conflictNotes, optimumNotes } from './explain.js';
import { countFaults, faultsOf, NO_FAULTS } from './faults.js';
import { Graph } from './graph.js';
import { HeatCanvas } from './heat-canvas.js';
import { HeatTable } from './heat-table.js';
import { DUALS_OF, type Scene, type SideName, sceneOfAnswer, sceneOfStep } from './scene.js';
import { Stepper } from './stepper.js';
import { withDual, withPairToggled } from './tamper.js';

/** Up to this many rows and columns, the cells are printed and can be changed. */
const MOST_PRINTED = 30;
const MOST_DRAWN = 200;
const MOST_FAULTS_SHOWN = 4;

const LEGENDS: Record<Scene['kind'], Record<string, string>> = {
  optimum: { chosen: 'chosen', tight: 'tight: no slack', broken: 'breaks the proof', barred: 'not allowed' },
  conflict: { marked: 'in the conflict', barred: 'not allowed' },
  step: { chosen: 'matched', tight: 'tight: no slack', marked: 'in the search', barred: 'not allowed' },
};

const HINTS: Record<Scene['kind'], string> = {
  optimum:
    'Try to beat it: use another pair, or change a dual, and see what breaks. The result above stays as it is.',
  conflict: 'Change a dual, and see what breaks.',
  step: 'No slack is ever negative, and only tight pairs are matched.',
};

function Legend({ kind }: { kind: Scene['kind'] }): JSX.Element {
  return (
    <ul class="legend" aria-label="Legend">
      <li>
        <span class="swatch ramp" /> worse to better
      </li>
      {Object.entries(LEGENDS[kind]).map(([name, text]) => (
        <li key={name}>
          <span class={`swatch cell ${name}`} /> {text}
        </li>
      ))}
    </ul>
  );
}

/** The checker's verdict on an answer that the visitor has changed. */
function Trial({
  answer,
  verdict,
  faults,
  miscount,
}: {
  answer: Answer;
  verdict: Verdict;
  faults: string[];
  miscount: string[];
}): JSX.Element {
  // A gap within the tolerance is rounding, and would only distract.
  const gap = verdict.valid ? 0 : (verdict.gap ?? -1);
  // The bound says nothing about pairs that break a rule.
  const hasBound = miscount.length === 0 && gap >= 0;
  const figures =
    answer.status === 'infeasible'
      ? undefined
      : {
          Total: figure(answer.total),
          ...(hasBound && {
            Bound: figure(answer.total - (answer.objective === 'min' ? gap : -gap)),
            Gap: figure(gap),
          }),
        };
  if (verdict.valid)
    return (
      <Banner title="Still proven" tone="good" figures={figures}>
        <p>The proof survives your change, as there can be more than one proof, and more than one optimum.</p>
      </Banner>
    );
  const sentences = [...miscount, ...faults];
  if (sentences.length === 0) sentences.push('The total and the bound of the duals no longer meet.');
  const more = sentences.length - MOST_FAULTS_SHOWN;
  return (
    <Banner title="The proof breaks" tone="bad" figures={figures}>
      <ul aria-label="What breaks">
        {sentences.slice(0, MOST_FAULTS_SHOWN).map((sentence) => (
          <li key={sentence}>{sentence}</li>
        ))}
        {more > 0 && <li>And {more} more.</li>}
      </ul>
    </Banner>
  );
}

/** An answer, its proof, and whatever the visitor has done to them. */
function Pictures({ board, original }: { board: Board; original: Answer }): JSX.Element {
  const [answer, setAnswer] = useState(original);
  const [position, setPosition] = useState(0);
  const steps = original.trace ?? [];
  const step = steps.at(position);
  const verdict = useMemo(
    () => (answer === original ? undefined : checkAnswer(board.problem, answer)),
    [board, answer, original],
  );
  const scene = useMemo(() => (step ? sceneOfStep(step) : sceneOfAnswer(answer)), [step, answer]);
  const notes = useMemo(
    () =>
      original.status === 'optimal'
        ? optimumNotes(board, sceneOfAnswer(original), original)
        : conflictNotes(board, sceneOfAnswer(answer)),
    [board, original, answer],
  );
  const miscount =
    original.status === 'optimal' && answer.status === 'optimal' ? countFaults(board, original, answer) : [];
  const faults = !step && verdict?.valid === false ? faultsOf(board, scene, answer) : NO_FAULTS;
  const picture = { board, scene, faults };
  const onToggle =
    !step && answer.status === 'optimal'
      ? (link: Link) => setAnswer(withPairToggled(board, answer, link))
      : undefined;
  const onDual = (side: SideName, vertex: number, dual: number): void => {
    // A dual is shown rounded. Typing that rounded number again restores the exact dual.
    const proven = original.certificate[DUALS_OF[side]][vertex];
    setAnswer(withDual(answer, side, vertex, dual === board.round(proven) ? proven : dual));
  };

  return (
    <>
      {steps.length > 0 && <Stepper steps={steps} position={position} onMove={setPosition} />}
      {!step &&
        notes.map((note) => (
          <p key={note} class="prose">
            {note}
          </p>
        ))}
      {Math.max(board.rowNames.length, board.colNames.length) > MOST_PRINTED ? (
        <>
          <p class="note">
            The solid cells are the {scene.kind === 'conflict' ? 'conflict' : 'chosen pairs'}. Up to{' '}
            {MOST_PRINTED} × {MOST_PRINTED}, you can also change pairs and duals.
          </p>
          <HeatCanvas {...picture} />
        </>
      ) : (
        <>
          <div class="toolbar">
            <p class="note">
              {HINTS[scene.kind]}
              {step &&
                board.problem.locked.rows.length > 0 &&
                ' The rows and columns of locked pairs are set aside.'}
            </p>
            {!step && (
              <button type="button" aria-disabled={answer === original} onClick={() => setAnswer(original)}>
                Restore the answer
              </button>
            )}
          </div>
          <div class="pictures">
            <div class="heat">
              <HeatTable {...picture} onToggle={onToggle} onDual={step ? undefined : onDual} />
            </div>
            <Graph {...picture} />
          </div>
          <div role="status" class="trial">
            {!step && verdict && (
              <Trial answer={answer} verdict={verdict} faults={faults.sentences} miscount={miscount} />
            )}
          </div>
          <Legend kind={scene.kind} />
        </>
      )}
    </>
  );
}

/** Gives what is to be drawn, or a sentence that says why nothing can be. */
function drawingOf({ problem, answer }: Checked): { board: Board; original: Answer } | string {
  if ('members' in problem || !('shape' in answer))
    return 'The pictures are for rows and columns, not for one group.';
  if (answer.status === 'feasible') return 'The pictures are for a proof that closes.';
  const counts = [problem.rows.count, problem.cols.count];
  if (counts.includes(0)) return 'There is nothing to draw.';
  if (Math.max(...counts) > MOST_DRAWN) return `The pictures stop at ${MOST_DRAWN} × ${MOST_DRAWN}.`;
  const undrawn = undrawnParts(problem);
  if (undrawn.length > 0) return `The pictures cannot show ${listed(undrawn, 'and')}, so they are left out.`;
  // These fields would be false after any change by the visitor, and the proof does not need them.
  // The cast is safe, as a problem that can be drawn has plain duals, with no branches.
  const original = { ...answer, alternates: undefined, breakdown: undefined, whyNot: undefined } as Answer;
  return { board: boardOf({ ...problem, alternates: undefined, whyNot: undefined }), original };
}

export function ProofView({ checked }: { checked: Checked }): JSX.Element {
  const drawing = useMemo(() => drawingOf(checked), [checked]);
  const titles = {
    optimal: 'Why this is the best',
    feasible: 'Why no solution beats the bound',
    stable: 'Why it is stable',
    infeasible: 'Why there is no solution',
  };
  return (
    <section class="card" aria-label="Proof">
      <h2>{titles[checked.answer.status]}</h2>
      {checked.answer.status === 'stable' ? (
        <p class="prose">
          Each full column has a cutoff: the worst value that it admitted. Whoever would rather have had that
          column does not beat its cutoff, or that of its group. Your browser has checked this for every
          acceptable pair.
        </p>
      ) : typeof drawing === 'string' ? (
        <p class="prose">
          The answer comes with numbers, its duals, that bound what any solution can reach. Your browser has
          checked them against every allowed pair and every rule. {drawing}
        </p>
      ) : (
        <Pictures {...drawing} />
      )}
    </section>
  );
}
