import type { ComponentChildren, JSX } from 'preact';
import { useId } from 'preact/hooks';

interface ChoiceProps {
  label: string;
  value: string;
  /** From each value to its text. */
  options: Record<string, string>;
  onChange(value: string): void;
}

export function Choice({ label, value, options, onChange }: ChoiceProps): JSX.Element {
  const id = useId();
  return (
    <div class="field">
      <label for={id}>{label}</label>
      <select id={id} value={value} onChange={(event) => onChange(event.currentTarget.value)}>
        {Object.entries(options).map(([option, text]) => (
          <option key={option} value={option}>
            {text}
          </option>
        ))}
      </select>
    </div>
  );
}

export function TextField({ label, value, onChange }: Omit<ChoiceProps, 'options'>): JSX.Element {
  return (
    <label class="field">
      {label}
      <input type="text" value={value} onInput={(event) => onChange(event.currentTarget.value)} />
    </label>
  );
}

interface FailureProps {
  title: string;
  error: Error;
  tone?: 'bad' | 'warn';
  children?: ComponentChildren;
}

export function Failure({ title, error, tone = 'bad', children }: FailureProps): JSX.Element {
  return (
    <div class={`card verdict ${tone}`} role="alert">
      <span class="badge" aria-hidden="true">
        !
      </span>
      <div class="words">
        <h2>{title}</h2>
        <p>{error.message}</p>
        {children}
      </div>
    </div>
  );
}
