// The problem that was solved, in words and in a sample of its values. None of this comes from the form.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { summaryOf } from '../../formats/answer/summary.js';
import { valueFinder } from '../../verify/index.js';
import { jsonText, numberWriter, range } from '../format.js';
import type { Checked } from '../solve/checker.js';
import { LONGEST_TEXT } from '../solve/input.js';
import { READING } from '../solve/rules.js';
import { countedSide, namedSides } from './names.js';

const PREVIEW = { rows: 4, cols: 6 };

const LAYOUTS: Record<string, string | undefined> = { ...READING.layout?.options, points: 'Points' };

function Preview({ checked }: { checked: Checked }): JSX.Element {
  const [rows, cols = rows] = namedSides(checked);
  const valueAt = valueFinder({ values: checked.problem.values, cols });
  const shownCols = range(Math.min(cols.count, PREVIEW.cols));
  const lines = range(Math.min(rows.count, PREVIEW.rows)).map((row) =>
    // A pairing holds each pair once, in the row of its lower index.
    shownCols.map((col) => (rows === cols && col < row ? valueAt(col, row) : valueAt(row, col))),
  );
  const write = numberWriter(lines.flat(), 6);
  return (
    <div class="scroller">
      <table class="data preview">
        <caption>
          {rows.count > PREVIEW.rows || cols.count > PREVIEW.cols ? 'The first values' : 'The values'}. A dash
          is no value.
        </caption>
        <thead>
          <tr>
            <td />
            {shownCols.map((col) => (
              <th key={col} scope="col">
                {cols.nameOf(col)}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {lines.map((values, row) => (
            <tr key={row}>
              <th scope="row">{rows.nameOf(row)}</th>
              {values.map((value, col) => (
                <td key={col}>{write(value)}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

function AsJson({ bundle }: { bundle: Blob }): JSX.Element {
  const [text, setText] = useState('');
  const load = async (): Promise<void> => setText(jsonText(JSON.parse(await bundle.text())));
  return (
    <details onToggle={load}>
      <summary>The problem and the answer, as JSON</summary>
      <label class="field">
        Bundle
        <textarea readOnly rows={14} wrap="off" value={text} />
      </label>
    </details>
  );
}

export function Summary({ checked: { problem, answer } }: { checked: Checked }): JSX.Element {
  return (
    <section class="card summary" aria-label="The problem that was solved">
      <p>{answer.reading?.summary ?? summaryOf(problem)}</p>
    </section>
  );
}

export function Statement({ checked }: { checked: Checked }): JSX.Element {
  const { answer } = checked;
  const { reading } = answer;
  const sides = namedSides(checked);
  return (
    <section class="card" aria-label="How it was read">
      <h2>How it was read</h2>
      <p class="prose">
        {LAYOUTS[reading?.layout ?? ''] ?? 'A problem in JSON'}, with {sides.map(countedSide).join(' and ')}.
        {'draw' in answer && answer.draw && ` Ties were drawn by the text “${answer.draw}”.`}
      </p>
      {sides.every(({ count }) => count > 0) && <Preview checked={checked} />}
      {checked.bundle.size <= LONGEST_TEXT && <AsJson bundle={checked.bundle} />}
    </section>
  );
}
