import { useCallback, useEffect, useRef, useState } from 'preact/hooks';
import { MatchproofError } from '../model/errors.js';

type Task<Result> = (signal: AbortSignal) => Promise<Result>;

export interface TaskState<Result> {
  isRunning: boolean;
  /** These come from the last run that ended. While `isRunning`, that is a run of an earlier task. */
  result?: Result;
  error?: Error;
  stop(): void;
  retry(): void;
}

const PATIENCE_SECONDS = 120;

export class Stopped extends Error {}

/** Rejects when `controller` aborts or the time is up, even if `task` ignores its signal. */
export function runPatiently<Result>(task: Task<Result>, controller: AbortController): Promise<Result> {
  const { signal } = controller;
  const late = new MatchproofError('request_timeout', `No answer came in ${PATIENCE_SECONDS} seconds.`);
  const timer = setTimeout(() => controller.abort(late), 1000 * PATIENCE_SECONDS);
  return new Promise<Result>((resolve, reject) => {
    signal.throwIfAborted();
    signal.addEventListener('abort', () => reject(signal.reason));
    task(signal).then(resolve, reject);
  }).finally(() => clearTimeout(timer));
}

/** Runs `task` after `delayMs`, and again whenever it changes. A new run stops the one before. */
export function useTask<Result>(task: Task<Result>, delayMs = 0): TaskState<Result> {
  const [attempt, setAttempt] = useState(0);
  const run = useCallback((controller: AbortController) => runPatiently(task, controller), [task, attempt]);
  const [outcome, setOutcome] = useState<{ run?: typeof run; result?: Result; error?: Error }>({});
  const running = useRef<AbortController | undefined>(undefined);
  useEffect(() => {
    const controller = new AbortController();
    running.current = controller;
    const timer = setTimeout(async () => {
      const ended = await run(controller).then(
        (result) => ({ result }),
        (error) => ({ error }),
      );
      if (running.current === controller) setOutcome({ run, ...ended });
    }, delayMs);
    return () => {
      running.current = undefined;
      clearTimeout(timer);
      controller.abort();
    };
  }, [run, delayMs]);
  return {
    result: outcome.result,
    error: outcome.error,
    isRunning: outcome.run !== run,
    stop: () => running.current?.abort(new Stopped('You stopped it before there was an answer.')),
    retry: () => setAttempt(attempt + 1),
  };
}
