import type { JSX } from 'preact';
import { Choice, FileButton } from '../fields.js';
import { type InputProps, nameOfSide, partsFor, type SideTable, sourceOfFile, withSides } from './input.js';
import { TableBox } from './table-box.js';

export function SideTables({ input, onChange }: InputProps): JSX.Element {
  const { sides } = input;
  const setSides = (changed: SideTable[]): void => onChange(withSides(input, changed));
  const entry = (side: SideTable, at: number): JSX.Element => {
    const name = nameOfSide(side, at);
    const free = partsFor(side, input);
    return (
      <div key={at} class="entry">
        <Choice
          label={`${name} holds`}
          value={side.part ?? ''}
          options={{ ...(!side.part && { '': 'Choose…' }), ...Object.fromEntries(free) }}
          onChange={(part) => setSides(sides.with(at, { ...side, part: part as SideTable['part'] }))}
        />
        <button type="button" aria-label={`Remove ${name}`} onClick={() => setSides(sides.toSpliced(at, 1))}>
          ✕
        </button>
        {side.text !== undefined && (
          <details open={side.name === undefined}>
            <summary>Its text</summary>
            <TableBox
              label={name}
              source={side}
              rows={4}
              onEdit={(source) =>
                setSides(sides.with(at, { ...source, name: side.name ?? source.name, part: side.part }))
              }
            />
          </details>
        )}
      </div>
    );
  };
  return (
    <fieldset class="group">
      <legend>Side tables</legend>
      {sides.length === 0 && <p class="note">Capacities by name, conflicts, or fixed pairs.</p>}
      {sides.map(entry)}
      <div class="toolbar">
        <FileButton
          text="Add a file"
          onFiles={async (files) => setSides([...sides, ...(await Promise.all(files.map(sourceOfFile)))])}
        />
        <button type="button" onClick={() => setSides([...sides, { text: '' }])}>
          Type or paste one
        </button>
      </div>
    </fieldset>
  );
}
