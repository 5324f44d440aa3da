import { move, transferableSymbol, valueSymbol, workerData } from 'piscina';
import { transferablesOf } from '../engine/bytes.js';
import { IdleMemory } from '../engine/idle-memory.js';
import { errorBodyOf } from '../engine/run.js';
import { STARTED, type TaskMessage, type TaskResult, type WorkerSettings } from './protocol.js';
import { TaskContext } from './task-context.js';
import { jobTasks } from './tasks/jobs.js';
import { onlineTasks } from './tasks/online.js';
import { problemTasks } from './tasks/problems.js';
import { warm } from './tasks/warm.js';

/** Other workers may need the memory, so an idle one soon gives it back. */
const KEEP_MEMORY_MS = 2000;

/** Everything that a worker can do. A task is `(input, context: TaskContext) => output`, both cloneable. */
const tasks = { ...problemTasks, ...onlineTasks, ...jobTasks, warm };

export type TaskName = keyof typeof tasks;
export type TaskInput<Name extends TaskName> = Parameters<(typeof tasks)[Name]>[0];
export type TaskOutput<Name extends TaskName> = Awaited<ReturnType<(typeof tasks)[Name]>>;

type AnyTask = (input: unknown, context: TaskContext) => unknown;

const settings = workerData as WorkerSettings;
const memory = new IdleMemory(KEEP_MEMORY_MS, settings.keptBytes);

async function attempt(name: string, input: unknown, context: TaskContext): Promise<TaskResult> {
  const { report } = context;
  try {
    context.checkpoint();
    return { report, output: await (tasks as Record<string, AnyTask>)[name](input, context) };
  } catch (error) {
    return { report, error: errorBodyOf(error) };
  }
}

export default async function runTask({ input, ...message }: TaskMessage): Promise<unknown> {
  Atomics.store(message.signals, STARTED, 1);
  const context = new TaskContext(message, settings.limits);
  // Memory goes back before the reply, which tells the budget that it is free.
  const result = await memory.during(context, () => attempt(message.name, input, context));
  const movable = { [transferableSymbol]: transferablesOf(context.moved), [valueSymbol]: result };
  return move(movable as unknown as Parameters<typeof move>[0]);
}
