import type { JSX } from 'preact';
import { useCallback, useEffect, useMemo, useState } from 'preact/hooks';
import { classes } from '../format.js';
import { ProofView } from '../proof/proof-view.js';
import type { Service } from '../service.js';
import { useTask } from '../use-task.js';
import { EXAMPLES } from './examples.js';
import { jsonText } from './json-text.js';
import { inputOfExample, ProblemPanel } from './problem-panel.js';
import { ProblemFailure } from './reading.js';
import { type Solved, solveInput, sourceOf } from './solving.js';

/** Long enough to finish typing a number. */
const TYPING_PAUSE_MS = 250;

/** Takes a file that is dropped anywhere on the page. Returns whether one is being held over it. */
function useFileDrop(onFile: (file: File) => void): boolean {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const follow = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover');
      if (event.type === 'drop' && event.dataTransfer.files[0]) onFile(event.dataTransfer.files[0]);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, follow, { signal: listening.signal });
    return () => listening.abort();
  }, [onFile]);
  return isOver;
}

function Exchange({ solved: { request, answer } }: { solved: Solved }): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  return (
    <details class="card" onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>The request and the answer, as JSON</summary>
      {isOpen && (
        <div class="field-grid">
          {Object.entries({ Request: request, Answer: answer }).map(([name, body]) => (
            <label key={name} class="field">
              {name}
              <textarea readOnly rows={14} wrap="off" value={jsonText(body)} />
            </label>
          ))}
        </div>
      )}
    </details>
  );
}

export function SolvePage({ service }: { service: Service }): JSX.Element {
  const [input, setInput] = useState(() => inputOfExample(EXAMPLES[0].name));
  const task = useCallback((signal: AbortSignal) => solveInput(service, input, signal), [service, input]);
  const { result, error, isRunning } = useTask(task, TYPING_PAUSE_MS);
  const onFile = useCallback(async (file: File) => {
    setInput({ source: await sourceOf(file), fields: {}, parameters: {} });
    location.hash = '#solve';
  }, []);
  const isDropping = useFileDrop(onFile);
  const { source } = input;
  const text = useMemo(
    () => (typeof source === 'string' ? source : result?.source === source ? jsonText(result.given) : ''),
    [source, result],
  );

  return (
    <div class={classes({ page: true, dropping: isDropping })}>
      <ProblemPanel input={input} text={text} onChange={setInput} onFile={onFile} />
      <div class="results" aria-busy={isRunning}>
        {error && <ProblemFailure error={error} input={input} onChange={setInput} />}
        {result && <ProofView key={result.serial} board={result.board} original={result.answer} />}
        {result && <Exchange solved={result} />}
        {!result && !error && (
          <p class="card empty">{isRunning ? 'Solving…' : 'Type a problem, and its answer appears here.'}</p>
        )}
      </div>
    </div>
  );
}
