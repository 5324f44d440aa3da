import type { JSX } from 'preact';
import { useCallback, useEffect, useMemo, useRef, useState } from 'preact/hooks';
import type { Transport } from '../../client/transport.js';
import { classes } from '../format.js';
import { movedSince } from '../result/changes.js';
import { ResultView } from '../result/result-view.js';
import { TaskView } from '../task-view.js';
import { useTask } from '../use-task.js';
import { sourceOfFile } from './input.js';
import { isReady, NextStep } from './next-step.js';
import { withOpened } from './opening.js';
import { ProblemPanel } from './problem-panel.js';
import { Refusal } from './refusal.js';
import { type Solved, solveInput } from './solving.js';
import { useDrafts } from './use-drafts.js';

/** The page waits this long before it solves, so that the visitor can finish typing a number. */
const TYPING_PAUSE_MS = 250;

/** Takes files that are dropped anywhere on the page. Returns whether any are being held over it. */
function useFileDrop(onFiles: (files: File[]) => void): boolean {
  const [isOver, setOver] = useState(false);
  useEffect(() => {
    const listening = new AbortController();
    const follow = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes('Files')) return;
      event.preventDefault();
      setOver(event.type === 'dragover');
      if (event.type === 'drop' && event.dataTransfer.files[0]) onFiles([...event.dataTransfer.files]);
    };
    for (const type of ['dragover', 'dragleave', 'drop'] as const)
      addEventListener(type, follow, { signal: listening.signal });
    return () => listening.abort();
  }, [onFiles]);
  return isOver;
}

/** Gives the result from before somebody left or joined, for as long as the present result moves other people. */
function useResultBefore(result?: Solved): Solved | undefined {
  const last = useRef(result);
  return useMemo(() => {
    if (!result || result.answer.status === 'infeasible') return undefined;
    if (last.current && movedSince(last.current, result) > 0) return last.current;
    last.current = result;
    return undefined;
  }, [result]);
}

export function SolvePage({ service }: { service: Transport }): JSX.Element {
  const drafts = useDrafts();
  const { input, change } = drafts;
  const solve = useCallback(
    async (signal: AbortSignal) => (isReady(input) ? solveInput(service, input, signal) : undefined),
    [service, input],
  );
  const task = useTask(solve, TYPING_PAUSE_MS);
  // The form's fields depend on the last result. It is kept when a half-typed rule fails, so that its field stays.
  const lastSolved = useRef<Solved | undefined>(undefined);
  if (task.result) lastSolved.current = task.result;

  const before = useResultBefore(task.result);

  const onFiles = async (files: File[]): Promise<void> => {
    const sources = await Promise.all(files.toSorted((a, b) => b.size - a.size).map(sourceOfFile));
    drafts.start((shown) => withOpened(shown, sources));
    location.hash = '#solve';
  };
  const isDropping = useFileDrop(onFiles);
  const props = { input, onChange: change };

  return (
    <div class={classes({ page: true, dropping: isDropping })}>
      <ProblemPanel
        drafts={drafts}
        solved={lastSolved.current}
        goal={task.result?.answer.objective}
        onFiles={onFiles}
      />
      <TaskView
        task={task}
        doing="Solving and checking"
        refusal={(error) => <Refusal error={error} {...props} />}
        instead={isReady(input) ? undefined : <NextStep {...props} onStart={drafts.start} />}
      >
        {(solved) =>
          solved && (
            <ResultView
              key={solved.serial}
              solved={solved}
              before={before}
              service={service}
              onChange={change}
            />
          )
        }
      </TaskView>
    </div>
  );
}
