// The service's questions and faults in the terms of the page, and the answers that the visitor has given.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { ErrorCode, MatchproofError } from '../../model/errors.js';
import { MEMBER_PARAMETERS } from '../../model/fields.js';
import { type Choice, type Fault, type Place, setOf } from '../../model/question.js';
import { Banner } from '../fields.js';
import { type Input, type InputProps, nameOfSide, withAnswer, withoutAnswer } from './input.js';
import { ruleOf } from './rules.js';

/** The label of the control that gives a parameter or a field, such as `colLoad.max`. */
function labelOf(parameter: string, { source, quotas }: Input): string | undefined {
  const [field] = parameter.split(/[.[]/);
  if (field === 'quotas' && quotas.length > 0) return 'Quotas';
  // In a problem in JSON, the visitor knows the field by this name.
  if (source.own) return parameter;
  const member = Object.entries(MEMBER_PARAMETERS).find(
    ([, entry]) => `${entry.field}.${entry.member}` === parameter,
  );
  return ruleOf(member?.[0] ?? field)?.label;
}

function subjectOf({ part, file = 1, parameter }: Place, input: Input): string | undefined {
  const names = input.sides.flatMap((side, at) => (side.part === part ? nameOfSide(side, at) : []));
  const table = part === 'data' ? input.source.name : part && names[file - 1];
  return [table, parameter && labelOf(parameter, input)].filter(Boolean).join(', ');
}

/** Accepts a decimal comma too, unless it could mark thousands. */
function numberOf(text: string): number {
  return text.trim() === '' ? Number.NaN : Number(text.replace('−', '-').replace(/,(?!\d{3}\s*$)/, '.'));
}

function NumberChoice({ label, onNumber }: { label: string; onNumber(number: number): void }): JSX.Element {
  const [text, setText] = useState('');
  const submit = (event: Event): void => {
    event.preventDefault();
    onNumber(numberOf(text));
  };
  return (
    <form class="number-choice" onSubmit={submit}>
      <label class="field">
        {label}
        <input
          type="text"
          required
          placeholder="a number"
          value={text}
          onInput={({ currentTarget: field }) => {
            field.setCustomValidity(
              Number.isFinite(numberOf(field.value)) ? '' : 'Type a number, such as 3 or 2.5.',
            );
            setText(field.value);
          }}
        />
      </label>
      <button type="submit">Use it</button>
    </form>
  );
}

function FaultView({ fault, input, onChange }: InputProps & { fault: Fault }): JSX.Element {
  const { text, place = {}, choices = [] } = fault;
  const subject = subjectOf(place, input);
  const choose = (choice: Choice, number?: number): void => {
    const label = number === undefined ? choice.label : `${choice.label}: ${number}`;
    onChange(withAnswer(input, { question: text, label, part: place.part, set: setOf(choice, number) }));
  };
  const way = (choice: Choice): JSX.Element => {
    const { label, ask, set } = choice;
    if (ask) return <NumberChoice key={label} label={label} onNumber={(number) => choose(choice, number)} />;
    return set ? (
      <button key={label} type="button" onClick={() => choose(choice)}>
        {label}
      </button>
    ) : (
      <p key={label} class="note">
        {label}
      </p>
    );
  };
  return (
    <fieldset class="question">
      <legend>
        {subject && <strong>{subject}: </strong>}
        {text}
      </legend>
      {choices.length > 0 && <div class="toolbar">{choices.map(way)}</div>}
    </fieldset>
  );
}

const TITLES: Partial<Record<ErrorCode, string>> = { too_large: 'This is too large' };

export function Refusal({ error, ...props }: InputProps & { error: MatchproofError }): JSX.Element {
  const { code, questions, fault = { text: error.message } } = error;
  const title = questions
    ? `${questions.length === 1 ? 'A question' : `${questions.length} questions`} before this can be solved`
    : (TITLES[code] ?? 'This cannot be solved as it stands');
  return (
    <Banner title={title} tone={questions ? 'ask' : 'bad'} role="alert">
      {(questions ?? [fault]).map((each) => (
        <FaultView key={each.text} fault={each} {...props} />
      ))}
    </Banner>
  );
}

export function Answers({ input, onChange }: InputProps): JSX.Element | null {
  if (input.answers.length === 0) return null;
  return (
    <fieldset class="group answers">
      <legend>Your answers</legend>
      {input.answers.map((answer) => (
        <div key={answer.question + answer.label} class="entry">
          <p>
            <span class="note">{answer.question}</span> <strong>{answer.label}</strong>
          </p>
          <button
            type="button"
            aria-label={`Take back “${answer.label}”`}
            onClick={() => onChange(withoutAnswer(input, answer))}
          >
            Take back
          </button>
        </div>
      ))}
    </fieldset>
  );
}
