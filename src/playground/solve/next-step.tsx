// What the page itself asks, before it can send anything to the service.
import type { JSX } from 'preact';
import { Actions, Banner, FileButton } from '../fields.js';
import {
  type Input,
  type InputProps,
  isLost,
  nameOfSide,
  partsFor,
  type SideTable,
  sourceOfFile,
  withEditedSource,
  withMainTable,
  withSides,
} from './input.js';

/** Whether all that the form shows can be sent. Nothing is solved without a part of it. */
export const isReady = ({ source, sides }: Input): boolean =>
  !isLost(source) && source.text?.trim() !== '' && sides.every((side) => side.part && !isLost(side));

function LostFile({ at, input, onChange }: InputProps & { at: number }): JSX.Element {
  const lost: SideTable = input.sides[at] ?? input.source;
  const reopen = async ([file]: File[]): Promise<void> => {
    const source = await sourceOfFile(file);
    onChange(
      at < 0
        ? withEditedSource(input, source)
        : withSides(input, input.sides.with(at, { ...source, part: lost.part })),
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

/** For an input that is not ready. */
export function NextStep({ input, onChange }: InputProps): JSX.Element {
  const { source, sides } = input;
  const lost = [source, ...sides].findIndex(isLost);
  if (lost >= 0) return <LostFile at={lost - 1} input={input} onChange={onChange} />;
  const at = sides.findIndex(({ part }) => !part);
  if (at < 0) return <p class="card empty">Type, paste or open a table, and its result appears here.</p>;
  const side = sides[at];
  const actions = partsFor(side, input).map(([part, text]): [string, Input] => [
    text,
    withSides(input, sides.with(at, { ...side, part })),
  ]);
  const corner = (text = ''): string => text.split(/\r?\n/, 3).join('\n').slice(0, 600);
  return (
    <Banner title={`What does ${nameOfSide(side, at)} hold?`} tone="ask" role="status">
      {side.text && <pre>{corner(side.text)}</pre>}
      <p>
        The rows are what the lines of {source.name ?? 'your table'} stand for, such as pupils or papers. The
        columns are what they are given.
      </p>
      <Actions
        actions={[...actions, ['The scores or choices themselves', withMainTable(input, at)]]}
        onChange={onChange}
      />
    </Banner>
  );
}
