import type { JSX } from 'preact';
import { PARTS } from '../../model/fields.js';
import { Choice, FileButton, Fold, TextField } from '../fields.js';
import { type InputProps, nameOfSide, partsFor, type SideTable, sourceOfFile, withSides } from './input.js';
import { TableBox } from './table-box.js';

const OF_VERTICES = {
  id: 'Column of names',
  max: 'Column of capacities',
  min: 'Column of least numbers',
  ignore: 'Columns to leave out',
};

/** The parameters for reading that apply to this table, each with its label. */
function readingOf({ part, text }: SideTable): Record<string, string> {
  return {
    ...(text === undefined && { sheet: 'Sheet' }),
    ...(part && PARTS[part].lists === 'vertices' && OF_VERTICES),
    ...(part && PARTS[part].lists === 'pairs' && { columns: 'Columns of a pair' }),
  };
}

function Reading({
  side,
  name,
  onChange,
}: {
  side: SideTable;
  name: string;
  onChange(side: SideTable): void;
}): JSX.Element | null {
  const fields = Object.entries(readingOf(side));
  if (fields.length === 0) return null;
  const { reading = {} } = side;
  const inForce = fields.flatMap(([parameter, label]) =>
    reading[parameter] ? `${label}: ${reading[parameter]}` : [],
  );
  return (
    <Fold title={`How to read ${name}`} inForce={inForce}>
      <div class="field-grid">
        {fields.map(([parameter, label]) => (
          <TextField
            key={parameter}
            label={label}
            placeholder="automatic"
            value={reading[parameter] ?? ''}
            onChange={(text) => onChange({ ...side, reading: { ...reading, [parameter]: text } })}
          />
        ))}
      </div>
    </Fold>
  );
}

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
          onChange={(part) =>
            setSides(sides.with(at, { ...side, reading: undefined, part: part as SideTable['part'] }))
          }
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
                setSides(
                  sides.with(at, {
                    ...source,
                    name: side.name ?? source.name,
                    part: side.part,
                    reading: side.reading,
                  }),
                )
              }
            />
          </details>
        )}
        <Reading side={side} name={name} onChange={(changed) => setSides(sides.with(at, changed))} />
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
