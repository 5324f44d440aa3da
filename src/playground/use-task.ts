import { useEffect, useState } from 'preact/hooks';

export interface TaskState<Result> {
  /** While a new run is on its way, the outcome of the last one stays. */
  isRunning: boolean;
  result?: Result;
  error?: Error;
}

/** Runs `task` after `delayMs`, and again whenever it changes. A run that is overtaken is stopped. */
export function useTask<Result>(
  task: (signal: AbortSignal) => Promise<Result>,
  delayMs = 0,
): TaskState<Result> {
  const [outcome, setOutcome] = useState<{ task?: typeof task; result?: Result; error?: Error }>({});
  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(async () => {
      const ended = await task(signal).then(
        (result) => ({ result }),
        (error) => ({ error }),
      );
      if (!signal.aborted) setOutcome({ task, ...ended });
    }, delayMs);
    return () => {
      clearTimeout(timer);
      controller.abort();
    };
  }, [task, delayMs]);
  return { result: outcome.result, error: outcome.error, isRunning: outcome.task !== task };
}
