import type { ComponentChildren, JSX } from 'preact';
import { useId, useRef } from 'preact/hooks';

interface ChoiceProps {
  label: string;
  value: string;
  /** Maps each value to the text that stands for it. */
  options: Record<string, string>;
  onChange(value: string): void;
}

export function Choice({
  label,
  value,
  options,
  isWide,
  onChange,
}: ChoiceProps & { isWide?: boolean }): JSX.Element {
  const id = useId();
  return (
    <div class={isWide ? 'field wide' : 'field'}>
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

interface TextFieldProps extends Omit<ChoiceProps, 'options'> {
  /** Says what applies while the field is empty. */
  placeholder?: string;
  inputMode?: 'numeric' | 'decimal';
}

export function TextField({ label, onChange, ...input }: TextFieldProps): JSX.Element {
  return (
    <label class="field">
      {label}
      <input type="text" {...input} onInput={(event) => onChange(event.currentTarget.value)} />
    </label>
  );
}

/** A choice that shows all its options at once, as radio buttons. */
export function Switch(props: ChoiceProps & { disabled?: boolean }): JSX.Element {
  const name = useId();
  return (
    <fieldset class="field switch" disabled={props.disabled}>
      <legend>{props.label}</legend>
      <div>
        {Object.entries(props.options).map(([option, text]) => (
          <label key={option}>
            <input
              type="radio"
              name={name}
              checked={option === props.value}
              onChange={() => props.onChange(option)}
            />
            {text}
          </label>
        ))}
      </div>
    </fieldset>
  );
}

interface FoldProps {
  title: string;
  /** The settings inside that are in force. The title shows them, so that none is hidden while the fold is closed. */
  inForce: string[];
  children: ComponentChildren;
}

export function Fold({ title, inForce, children }: FoldProps): JSX.Element {
  return (
    <details>
      <summary>
        {title} <span class="in-force">{inForce.join(' · ')}</span>
      </summary>
      {children}
    </details>
  );
}

interface FileButtonProps {
  text: string;
  onFiles(files: File[]): void;
}

export function FileButton({ text, onFiles }: FileButtonProps): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const pick = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (currentTarget.files?.length) onFiles([...currentTarget.files]);
    // The browser reports no change if the same file is picked again, unless the input is cleared.
    currentTarget.value = '';
  };
  return (
    <>
      <button type="button" onClick={() => picker.current?.click()}>
        {text}
      </button>
      <input ref={picker} type="file" multiple hidden onChange={pick} />
    </>
  );
}

interface ActionsProps<Value> {
  /** The text of each button, and the value that it gives. */
  actions: [string, Value][];
  onChange(value: Value): void;
}

export function Actions<Value>({ actions, onChange }: ActionsProps<Value>): JSX.Element | null {
  if (actions.length === 0) return null;
  return (
    <div class="toolbar">
      {actions.map(([text, value]) => (
        <button key={text} type="button" onClick={() => onChange(value)}>
          {text}
        </button>
      ))}
    </div>
  );
}

const BADGES = { good: '✓', ask: '?', plain: 'i', warn: '!', bad: '✕' };

interface BannerProps {
  title: string;
  tone: keyof typeof BADGES;
  role?: 'alert' | 'status';
  /** Maps the name of each figure to its value, as text. */
  figures?: Record<string, string>;
  children?: ComponentChildren;
}

export function Banner({ title, tone, role, figures, children }: BannerProps): JSX.Element {
  return (
    <div class={`card banner ${tone}`} role={role}>
      <span class="badge" aria-hidden="true">
        {BADGES[tone]}
      </span>
      <div class="words">
        <h2>{title}</h2>
        {children}
      </div>
      {figures && (
        <dl class="figures">
          {Object.entries(figures).map(([name, text]) => (
            <div key={name}>
              <dt>{name}</dt>
              <dd>{text}</dd>
            </div>
          ))}
        </dl>
      )}
    </div>
  );
}
