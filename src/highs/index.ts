// HiGHS for Node, on a thread of its own. HiGHS loads asynchronously and cannot be interrupted, but a solve is
// synchronous and must stop on request. So the caller waits on shared memory for each reply, and a stop ends the thread.
import { MessageChannel, type MessagePort, receiveMessageOnPort, Worker } from 'node:worker_threads';
import type { Calls, Highs } from './calls.js';

const THREAD = new URL('../../dist/highs/thread.js', import.meta.url);
/** The thread stays this long, so that a loop of solves keeps it and its optimised code. */
const KEEP_THREAD_MS = 5000;
const MS_BETWEEN_CHECKPOINTS = 10;
/** A thread that fails before it can say so would leave its caller waiting for ever. */
const LONGEST_START_MS = 60_000;

export type Request = { [Name in keyof Calls]: { name: Name; args: Parameters<Calls[Name]> } }[keyof Calls];
export type Reply = { value: unknown } | { error: string };

export interface Link {
  port: MessagePort;
  /** The thread sets this to 1 once it has posted a reply. */
  flag: Int32Array;
}

let thread: (Link & { worker: Worker }) | undefined;
let idleTimer: ReturnType<typeof setTimeout> | undefined;

function start(): Link & { worker: Worker } {
  const { port1, port2 } = new MessageChannel();
  const flag = new Int32Array(new SharedArrayBuffer(4));
  const worker = new Worker(THREAD, {
    workerData: { port: port2, flag },
    transferList: [port2],
    execArgv: [],
  });
  worker.on('error', end).unref();
  return { port: port1, flag, worker };
}

function end(): void {
  void thread?.worker.terminate();
  thread = undefined;
}

function prepare(): Link {
  clearTimeout(idleTimer);
  thread ??= start();
  idleTimer = setTimeout(end, KEEP_THREAD_MS).unref();
  return thread;
}

function call<Name extends keyof Calls>(
  checkpoint: () => void,
  name: Name,
  ...args: Parameters<Calls[Name]>
): ReturnType<Calls[Name]> {
  const { port, flag } = prepare();
  checkpoint();
  try {
    Atomics.store(flag, 0, 0);
    port.postMessage({ name, args });
    // The wake-up call for the last reply may come late, so only the flag says that this one is here.
    for (let waited = 0; Atomics.load(flag, 0) === 0; waited += MS_BETWEEN_CHECKPOINTS) {
      if (Atomics.wait(flag, 0, 0, MS_BETWEEN_CHECKPOINTS) !== 'timed-out') continue;
      checkpoint();
      if (name === 'open' && waited > LONGEST_START_MS) throw new Error('HiGHS did not start.');
    }
    const reply: Reply = receiveMessageOnPort(port)?.message;
    if ('error' in reply) throw new Error(`HiGHS failed: ${reply.error}`);
    return reply.value as ReturnType<Calls[Name]>;
  } catch (error) {
    end();
    throw error;
  }
}

export const threadedHighs: Highs = { prepare, call };
