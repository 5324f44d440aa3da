// What the page itself asks, before it can send anything to the service.
import type { JSX } from 'preact';
import { Actions, Banner, FileButton } from '../fields.js';
import {
  type Input,
  type InputProps,
  isEmpty,
  isLost,
  nameOfSide,
  partsFor,
  type SideTable,
  sourceOfFile,
  sourceOfSide,
  withEditedSource,
  withMainTable,
  withNewSource,
  withSides,
} from './input.js';

/** Whether every table on the form can be sent. Nothing is solved while one is missing, empty or unexplained. */
export const isReady = ({ source, sides }: Input): boolean =>
  !isLost(source) &&
  !isEmpty(source) &&
  sides.every((side) => side.part && !isLost(side) && !(side.name && isEmpty(side)));

function LostFile({ at, input, onChange }: InputProps & { at: number }): JSX.Element {
  const lost: SideTable = input.sides[at] ?? input.source;
  const reopen = async ([file]: File[]): Promise<void> => {
    const source = await sourceOfFile(file);
    onChange(
      at < 0
        ? withEditedSource(input, source)
        : withSides(input, input.sides.with(at, { ...lost, ...source })),
    );
  };
  return (
    <Banner title={`Open ${lost.name} again`} tone="ask" role="status">
      <p>The page keeps what is typed and every rule, but not a workbook or a large file.</p>
      <div class="toolbar">
        <FileButton text="Find the file" onFiles={reopen} />
      </div>
    </Banner>
  );
}

/** Tells the visitor what to do next about an input that is not ready. */
export function NextStep({
  input,
  onChange,
  onStart,
}: InputProps & { onStart(make: (before: Input) => Input): void }): JSX.Element {
  const { source, sides } = input;
  const lost = [source, ...sides].findIndex(isLost);
  if (lost >= 0) return <LostFile at={lost - 1} input={input} onChange={onChange} />;
  const empty = [source, ...sides].find((table) => table.name && isEmpty(table));
  if (empty)
    return (
      <Banner title={`${empty.name} is empty`} tone="bad" role="alert">
        <p>
          Save it again with its table in it, {empty === source ? 'or open another file' : 'or remove it'}.
        </p>
      </Banner>
    );
  const at = sides.findIndex(({ part }) => !part);
  if (at < 0) return <p class="card empty">Type, paste or open a table, and its result appears here.</p>;
  const side = sides[at];
  const actions = partsFor(side, input).map(([part, text]): [string, Input] => [
    text,
    withSides(input, sides.with(at, { ...side, part })),
  ]);
  const corner = (text = ''): string => text.split(/\r?\n/, 3).join('\n').slice(0, 600);
  const name = nameOfSide(side, at);
  const title = side.mayBeNew
    ? `Is ${name} a table of places or rules for ${source.name ?? 'your table'}?`
    : `What does ${name} hold?`;
  const without = { ...input, sides: sides.toSpliced(at, 1) };
  const start = (): void => {
    onChange(without);
    onStart((before) => withNewSource(before, sourceOfSide(side)));
  };
  return (
    <Banner title={title} tone="ask" role="status">
      {side.text && <pre>{corner(side.text)}</pre>}
      <p>
        The rows are what the lines of {source.name ?? 'your table'} stand for, such as pupils or papers. The
        columns are what they are given.
      </p>
      <Actions actions={actions} onChange={onChange} />
      <div class="toolbar">
        <button type="button" onClick={side.mayBeNew ? start : () => onChange(withMainTable(input, at))}>
          {side.mayBeNew ? 'No: it is a new problem' : 'The scores or choices themselves'}
        </button>
      </div>
    </Banner>
  );
}
