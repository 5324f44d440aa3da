import type { JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { Choice } from '../fields.js';
import { EXAMPLES } from './examples.js';
import { Parameters } from './reading.js';
import type { Input } from './solving.js';

interface ProblemPanelProps {
  input: Input;
  /** What the text box shows. */
  text: string;
  onChange(input: Input): void;
  onFile(file: File): void;
}

const FIELDS: Record<string, [label: string, options: Record<string, string>]> = {
  objective: ['Goal', { '': 'As given', min: 'Least total', max: 'Greatest total' }],
  size: ['Pairs', { '': 'As given', full: 'Fill a side', maximum: 'Most possible', any: 'Any number' }],
  algorithm: [
    'Method',
    { '': 'Fastest', hungarian: 'Hungarian, step by step', naive: 'Naive, step by step' },
  ],
};

export function inputOfExample(name: string): Input {
  const example = EXAMPLES.find((each) => each.name === name);
  return { source: example?.text ?? '', fields: example?.fields ?? {}, parameters: {} };
}

export function ProblemPanel({ input, text, onChange, onFile }: ProblemPanelProps): JSX.Element {
  const picker = useRef<HTMLInputElement>(null);
  const example = EXAMPLES.find((each) => each.text === input.source);
  const pick = ({ currentTarget }: { currentTarget: HTMLInputElement }): void => {
    if (currentTarget.files?.[0]) onFile(currentTarget.files[0]);
    // So that the same file can be picked again.
    currentTarget.value = '';
  };
  return (
    <section class="card panel" aria-label="Problem">
      <Choice
        label="Example"
        value={example?.name ?? ''}
        options={Object.fromEntries([...EXAMPLES.map(({ name }) => [name, name]), ['', 'Your own']])}
        onChange={(name) => onChange(inputOfExample(name))}
      />
      <p class="note">
        {typeof input.source === 'string'
          ? (example?.about ?? 'Type or paste CSV, JSON, or cells from a spreadsheet.')
          : `Read from ${input.source.name}.`}
      </p>
      <label class="field">
        Problem, as CSV or JSON
        <textarea
          rows={9}
          wrap="off"
          spellcheck={false}
          autocapitalize="off"
          value={text}
          onInput={({ currentTarget: { value } }) => onChange({ ...input, source: value })}
        />
      </label>
      <div class="toolbar">
        <button type="button" onClick={() => picker.current?.click()}>
          Open a file
        </button>
        <p class="note">or drop CSV, xlsx, npy…</p>
        <input ref={picker} type="file" hidden onChange={pick} />
      </div>
      <div class="field-grid">
        {Object.entries(FIELDS).map(([name, [label, options]]) => (
          <Choice
            key={name}
            label={label}
            options={options}
            value={input.fields[name] ?? ''}
            onChange={(value) => onChange({ ...input, fields: { ...input.fields, [name]: value } })}
          />
        ))}
      </div>
      <Parameters input={input} onChange={onChange} />
    </section>
  );
}
