import type { JSX } from 'preact';
import { useMemo, useState } from 'preact/hooks';
import type { Answer } from '../../model/answer.js';
import { checkAnswer } from '../../verify/index.js';
import type { Board, Link } from './board.js';
import { faultsOf, NO_FAULTS } from './faults.js';
import { Graph } from './graph.js';
import { HeatTable, type PictureProps } from './heat-table.js';
import { HeatCanvas, PairList } from './overview.js';
import { type Scene, type SideName, sceneOfAnswer, sceneOfStep } from './scene.js';
import { Stepper } from './stepper.js';
import { withDual, withPairToggled } from './tamper.js';
import { VerdictCard } from './verdict-card.js';

/** The most rows, and columns, whose cells are printed and can be changed. */
const MOST_PRINTED = 30;
const MOST_FAULTS_SHOWN = 4;

const LEGENDS: Record<Scene['kind'], Record<string, string>> = {
  optimum: { chosen: 'chosen', tight: 'tight: no slack', broken: 'breaks the proof', barred: 'not allowed' },
  conflict: { marked: 'in the conflict', barred: 'not allowed' },
  step: { chosen: 'matched', tight: 'tight: no slack', marked: 'in the search', barred: 'not allowed' },
};

const HINTS: Record<Scene['kind'], string> = {
  optimum: 'Try to beat it: choose another cell, or change a dual, and see what breaks.',
  conflict:
    'Here the duals are a ray: whole numbers that count the shortage. Change one and see what breaks.',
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

function FaultList({ sentences }: { sentences: string[] }): JSX.Element {
  const more = sentences.length - MOST_FAULTS_SHOWN;
  return (
    <ul class="faults" aria-label="What breaks">
      {sentences.slice(0, MOST_FAULTS_SHOWN).map((sentence) => (
        <li key={sentence}>{sentence}</li>
      ))}
      {more > 0 && <li>And {more} more.</li>}
    </ul>
  );
}

function Overview(picture: PictureProps): JSX.Element {
  return (
    <section class="card" aria-label="Pictures">
      <p class="note">
        The solid cells are the {picture.scene.kind === 'conflict' ? 'conflict' : 'chosen pairs'}. Up to{' '}
        {MOST_PRINTED} × {MOST_PRINTED}, you also get the graph, and can change pairs and duals.
      </p>
      <div class="pictures">
        <HeatCanvas {...picture} />
        {picture.scene.chosen.size > 0 && <PairList {...picture} />}
      </div>
    </section>
  );
}

/** An answer, its proof, and whatever the visitor has done to them. */
export function ProofView({ board, original }: { board: Board; original: Answer }): JSX.Element {
  const [answer, setAnswer] = useState(original);
  const [position, setPosition] = useState(0);
  const steps = original.trace ?? [];
  const step = steps.at(position);
  const verdict = useMemo(() => checkAnswer(board.problem, answer), [board, answer]);
  const scene = useMemo(() => (step ? sceneOfStep(step) : sceneOfAnswer(answer)), [step, answer]);
  const optimum = !step && answer.status === 'optimal' ? answer : undefined;
  const picture = {
    board,
    scene,
    faults: optimum && !verdict.valid ? faultsOf(board, scene, optimum) : NO_FAULTS,
  };
  const sizes = [board.rowNames.length, board.colNames.length];
  const onToggle = optimum && ((link: Link) => setAnswer(withPairToggled(board, optimum, link)));
  const onDual = (side: SideName, vertex: number, dual: number): void =>
    setAnswer(withDual(answer, side, vertex, dual));

  return (
    <>
      {steps.length > 0 && <Stepper steps={steps} position={position} onMove={setPosition} />}
      {!step && <VerdictCard answer={answer} verdict={verdict} isChanged={answer !== original} />}
      {sizes.includes(0) ? null : Math.max(...sizes) > MOST_PRINTED ? (
        <Overview {...picture} />
      ) : (
        <section class="card" aria-label="Pictures">
          <div class="toolbar">
            <p class="note">{HINTS[scene.kind]}</p>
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
          {picture.faults.sentences.length > 0 && <FaultList sentences={picture.faults.sentences} />}
          <Legend kind={scene.kind} />
        </section>
      )}
    </>
  );
}
