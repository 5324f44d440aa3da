// What a page shows of a task: its outcome, that it is running, or why the service gave none.
import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { ConnectionError, ServiceError } from '../client/errors.js';
import { type ErrorCode, MatchproofError } from '../model/errors.js';
import { Banner } from './fields.js';
import { Stopped, type TaskState } from './use-task.js';

/** The titles of the failures that are not the input's fault, and so are worth another try. */
const MISHAPS: Partial<Record<ErrorCode, string>> = {
  request_timeout: 'The service did not answer in time',
  rate_limited: 'The service asks you to slow down',
  overloaded: 'The service is busy',
  unavailable: 'The service is not available',
  internal: 'The service failed',
  time_limit: 'The time ran out',
  forbidden: 'The service refused this page',
};

function mishapOf(error: Error): string | undefined {
  if (error instanceof Stopped) return 'Stopped';
  if (error instanceof ConnectionError) return 'The connection was lost';
  return error instanceof MatchproofError ? MISHAPS[error.code] : 'The page failed';
}

function useSecondsOf(isRunning: boolean): number {
  const [seconds, setSeconds] = useState(0);
  useEffect(() => {
    setSeconds(0);
    if (!isRunning) return undefined;
    const timer = setInterval(() => setSeconds((before) => before + 1), 1000);
    return () => clearInterval(timer);
  }, [isRunning]);
  return isRunning ? seconds : 0;
}

interface TaskViewProps<Result> {
  task: TaskState<Result>;
  /** What to say while the task runs, such as "Solving". */
  doing: string;
  /** Shows an error that the input has caused. */
  refusal(error: MatchproofError): JSX.Element;
  /** What to show instead while there is nothing to run. */
  instead?: JSX.Element;
  children(result: Result | undefined): ComponentChildren;
}

/** For the first second of a run, the last outcome stays, faded and inert, so that the page does not jump as one types. */
export function TaskView<Result>({
  task,
  doing,
  refusal,
  instead,
  children,
}: TaskViewProps<Result>): JSX.Element {
  const { isRunning, result, error } = task;
  const seconds = useSecondsOf(isRunning);
  const holder = useRef<HTMLDivElement>(null);
  const mishap = error && mishapOf(error);
  const needsKey = error instanceof MatchproofError && error.code === 'unauthorized';
  const isWaiting = isRunning && (seconds > 0 || mishap || needsKey || !(result || error));
  const waitMs = error instanceof ServiceError ? error.retryAfterMs : undefined;
  // The button that started the run is about to be removed, and the keyboard's focus would be lost with it.
  if (isRunning && holder.current?.querySelector('.outcome :focus'))
    holder.current.focus({ preventScroll: true });

  const stop = (): void => {
    holder.current?.focus({ preventScroll: true });
    task.stop();
  };

  const outcome = (): ComponentChildren => {
    if (!error) return children(result);
    if (needsKey) return <p class="card empty">The result appears here once you have given the key.</p>;
    if (!mishap) return refusal(error as MatchproofError);
    return (
      <Banner title={mishap} tone="warn" role="alert">
        <p>
          {error.message} {waitMs ? `Wait ${Math.ceil(waitMs / 1000)} s.` : ''} Your input is kept.
        </p>
        <div class="toolbar">
          <button type="button" class="primary" onClick={task.retry}>
            Try again
          </button>
        </div>
      </Banner>
    );
  };

  return (
    <div ref={holder} class="results" tabIndex={-1} aria-busy={isRunning}>
      {isWaiting && !instead ? (
        <div class="card empty">
          <p>
            <span role="status">{doing}…</span> {seconds > 1 && `${seconds} s`}
          </p>
          {seconds > 0 && (
            <button type="button" onClick={stop}>
              Stop
            </button>
          )}
        </div>
      ) : (
        <div class="outcome" inert={isRunning && !instead}>
          {instead ?? outcome()}
        </div>
      )}
    </div>
  );
}
