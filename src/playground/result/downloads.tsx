import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Transport } from '../../client/transport.js';
import { answerToCsv } from '../../formats/answer/csv.js';
import { type Solved, workbookOf } from '../solve/solving.js';
import { runPatiently } from '../use-task.js';

/** A download link must stay valid for a while, as the browser may still be reading it when the click returns. */
const LINK_LIFE_MS = 60_000;

function save(file: Blob, name: string): string {
  const href = URL.createObjectURL(file);
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), LINK_LIFE_MS);
  return `Saved as ${name}.`;
}

/** A spreadsheet splits pasted text at tabs, so they replace the commas outside quoted cells. */
const withTabs = (csv: string): string =>
  csv.replace(/^\uFEFF/, '').replace(/"[^"]*"|,/g, (piece) => (piece === ',' ? '\t' : piece));

/** This avoids `navigator.clipboard`, which browsers withhold from pages that came over plain HTTP. */
function copy(text: string): string {
  const fill = (event: ClipboardEvent): void => {
    event.preventDefault();
    event.clipboardData?.setData('text/plain', text);
  };
  document.addEventListener('copy', fill);
  const isCopied = document.execCommand('copy');
  document.removeEventListener('copy', fill);
  return isCopied ? 'Copied. Paste it into a spreadsheet.' : 'The browser would not copy. Download the CSV.';
}

export function Downloads({ solved, service }: { solved: Solved; service: Transport }): JSX.Element {
  const [status, setStatus] = useState('');
  const stem = `${solved.input.source.name?.replace(/\.[^ ]*$/, '') ?? 'matchproof'}-result`;
  const csv = (): string => answerToCsv(solved.answer, { headings: solved.legend.headings });
  const saveWorkbook = async (): Promise<void> => {
    setStatus('Making the workbook…');
    setStatus(
      await runPatiently((signal) => workbookOf(service, solved, signal), new AbortController()).then(
        (file) => save(file, `${stem}.xlsx`),
        (error) => `There is no workbook. ${error.message}`,
      ),
    );
  };
  return (
    <div class="toolbar downloads">
      <p class="note" role="status">
        {status}
      </p>
      <button type="button" class="primary" onClick={saveWorkbook}>
        Download workbook
      </button>
      <button
        type="button"
        aria-label="Download CSV"
        onClick={() => setStatus(save(new Blob([csv()]), `${stem}.csv`))}
      >
        CSV
      </button>
      <button
        type="button"
        aria-label="Download bundle"
        title="The problem, the answer and its proof as JSON, for anyone to check"
        onClick={() => setStatus(save(solved.bundle, `${stem}.json`))}
      >
        Bundle
      </button>
      <button type="button" onClick={() => setStatus(copy(withTabs(csv())))}>
        Copy
      </button>
    </div>
  );
}
