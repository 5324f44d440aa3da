import type { JSX } from 'preact';
import { LONGEST_TEXT, type Source, sourceOfText } from './input.js';

interface TableBoxProps {
  label: string;
  source: Source;
  rows: number;
  /** The text is an example, so a pasted table replaces all of it, wherever the cursor is. */
  isSample?: boolean;
  onEdit(source: Source): void;
  /** Is called in the place of `onEdit` when nothing of the old text is left. */
  onReplace?(source: Source): void;
}

type BoxEvent<Kind> = Kind & { currentTarget: HTMLTextAreaElement };

const replacesAll = ({ selectionStart, selectionEnd, value }: HTMLTextAreaElement): boolean =>
  selectionEnd - selectionStart >= value.trim().length;

/** The boxes whose whole text is being typed over. */
const replacing = new WeakSet<HTMLTextAreaElement>();

export function TableBox({
  label,
  source,
  rows,
  isSample,
  onEdit,
  onReplace = onEdit,
}: TableBoxProps): JSX.Element {
  const paste = (event: BoxEvent<ClipboardEvent>): void => {
    const text = event.clipboardData?.getData('text/plain') ?? '';
    // A long text must never reach the box, which would take seconds to lay it out.
    if (text.length <= LONGEST_TEXT && !(isSample && text.trim().includes('\n'))) return;
    event.preventDefault();
    onReplace(sourceOfText(text));
  };
  const watch = ({ currentTarget: box, inputType }: BoxEvent<InputEvent>): void => {
    if (replacesAll(box) && !inputType.startsWith('history')) replacing.add(box);
    else replacing.delete(box);
  };
  const type = ({ currentTarget: box }: BoxEvent<Event>): void => {
    if (replacing.delete(box) || box.value === '') onReplace(sourceOfText(box.value));
    else onEdit(sourceOfText(box.value, source.name));
  };
  return (
    <label class="field">
      {label}
      <textarea
        rows={source.text === undefined ? 2 : rows}
        wrap="off"
        spellcheck={false}
        autocapitalize="off"
        placeholder={
          source.text === undefined ? `${source.name} is not shown here.` : 'Paste cells from a spreadsheet'
        }
        value={source.text ?? ''}
        onPaste={paste}
        onBeforeInput={watch}
        onInput={type}
      />
    </label>
  );
}
