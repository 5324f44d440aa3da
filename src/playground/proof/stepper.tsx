import type { JSX } from 'preact';
import type { TraceStep } from '../../model/trace.js';

interface StepperProps {
  steps: TraceStep[];
  /** The index of the step that is shown. One past the last step stands for the answer. */
  position: number;
  onMove(position: number): void;
}

export function Stepper({ steps, position, onMove }: StepperProps): JSX.Element {
  const step = steps.at(position);
  const where = step ? `Step ${position + 1} of ${steps.length}` : 'The answer';
  const button = (text: string, target: number): JSX.Element => {
    const isPossible = target !== position && target >= 0 && target <= steps.length;
    // A button with `disabled` would lose the keyboard's focus at the first or the last step.
    return (
      <button type="button" aria-disabled={!isPossible} onClick={() => isPossible && onMove(target)}>
        {text}
      </button>
    );
  };
  return (
    <section class="stepper" aria-label="Steps">
      <div class="controls">
        {button('Back', position - 1)}
        {button('Next', position + 1)}
        <input
          type="range"
          aria-label="Step"
          aria-valuetext={where}
          min={0}
          max={steps.length}
          value={position}
          onInput={(event) => onMove(event.currentTarget.valueAsNumber)}
        />
        {button('To the answer', steps.length)}
      </div>
      <p aria-live="polite">
        <strong>{where}.</strong> {step?.message}
      </p>
    </section>
  );
}
