import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { collectGarbage } from '../formats/collect-garbage.js';
import { MatchproofError } from '../model/errors.js';
import { releaseArena } from '../solve/core/arena.js';
import { transferablesOf } from './parcel.js';
import { STARTED, type TaskMessage, type TaskResult, type WorkerSettings } from './protocol.js';
import { TaskContext } from './task-context.js';
import { tasks } from './tasks/index.js';

const IDLE_MS = 2000;
/** Below this, a collection and the next task's page faults cost more than the memory is worth. */
const WORTH_RELEASING_BYTES = 16 * 2 ** 20;

type AnyTask = (input: unknown, context: TaskContext) => unknown;

const settings = workerData as WorkerSettings;
let touchedBytes = 0;
let running = false;
const idleTimer = setTimeout(() => {
  if (!running && touchedBytes > WORTH_RELEASING_BYTES) giveMemoryBack();
}, IDLE_MS).unref();

function giveMemoryBack(): void {
  touchedBytes = 0;
  releaseArena();
  // WebAssembly memory goes back to the system only when it is collected, and an idle thread never collects.
  collectGarbage();
}

async function attempt(name: string, input: unknown, context: TaskContext): Promise<TaskResult> {
  const { report } = context;
  try {
    context.checkpoint();
    return { report, output: await (tasks as Record<string, AnyTask>)[name](input, context) };
  } catch (error) {
    if (error instanceof MatchproofError) return { report, error: error.toBody() };
    const stack = error instanceof Error ? error.stack : String(error);
    return {
      report,
      error: { code: 'internal', detail: 'The work failed unexpectedly. See the server’s log.', stack },
    };
  }
}

export default async function runTask({ input, ...message }: TaskMessage): Promise<unknown> {
  Atomics.store(message.signals, STARTED, 1);
  running = true;
  const context = new TaskContext(message, settings.limits);
  const result = await attempt(message.name, input, context);
  running = false;

  // Before the reply, which tells the budget that this memory is free.
  touchedBytes = Math.max(touchedBytes, context.peakBytes);
  if (touchedBytes > settings.keptBytes) giveMemoryBack();
  idleTimer.refresh();

  const movable = { [transferableSymbol]: transferablesOf(context.moved), [valueSymbol]: result };
  return move(movable as unknown as Parameters<typeof move>[0]);
}
