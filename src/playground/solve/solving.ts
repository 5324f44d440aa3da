import { ConnectionError } from '../../client/errors.js';
import type { Transport } from '../../client/transport.js';
import type { WhyNot } from '../../model/answer.js';
import { MatchproofError } from '../../model/errors.js';
import type { Checked } from './checker.js';
import { type Input, settingsOf, withSettings } from './input.js';
import { payloadOf } from './rules.js';

export interface Solved extends Checked {
  /** A new number for each solve, which resets the views of the result. */
  serial: number;
  input: Input;
  /** The input that was sent. After a `shortage` it differs from `input`, as it asks for the most pairs. */
  sent: Input;
  /** Why not everyone can have a pair. It is set if the page has then asked for as many pairs as possible. */
  shortage?: string;
}

let solves = 0;
let idleWorker: Worker | undefined;

/** A worker is reused only after its check has ended, so that a verdict cannot be mistaken for that of another problem. */
function check(reply: Uint8Array<ArrayBuffer>, signal: AbortSignal): Promise<Checked> {
  signal.throwIfAborted();
  const worker = idleWorker ?? new Worker('playground/checker.js', { type: 'module' });
  idleWorker = undefined;
  const stop = (): void => worker.terminate();
  signal.addEventListener('abort', stop);
  return new Promise((resolve, reject) => {
    worker.onerror = () => reject(new ConnectionError('The checker could not be loaded.'));
    worker.onmessage = ({ data }: MessageEvent<Checked | string>) => {
      signal.removeEventListener('abort', stop);
      idleWorker = worker;
      if (typeof data === 'string') reject(new MatchproofError('internal', data));
      else resolve(data);
    };
    worker.postMessage(reply, [reply.buffer]);
  });
}

/** The service knows every file format, so the page does not have to. */
async function solveAsSent(service: Transport, sent: Input, signal: AbortSignal): Promise<Solved> {
  const reply = await service.bytes('playground/solve', { ...payloadOf(sent), method: 'POST', signal });
  return { ...(await check(reply, signal)), input: sent, sent, serial: ++solves };
}

/** If a side cannot be filled and the visitor never asked for that, this solves again for as many pairs as possible. */
export async function solveInput(service: Transport, input: Input, signal: AbortSignal): Promise<Solved> {
  const solved = await solveAsSent(service, input, signal);
  const { answer, verdict } = solved;
  const wasAsked = settingsOf(input).size || input.source.own;
  if (answer.status !== 'infeasible' || answer.size !== 'full' || !verdict.valid || wasAsked) return solved;
  const most = await solveAsSent(service, withSettings(input, { size: 'maximum' }), signal).catch((error) => {
    if (error instanceof MatchproofError && error.status === 400) return solved;
    throw error;
  });
  return most.answer.status === 'infeasible' ? solved : { ...most, input, shortage: answer.conflict.message };
}

/** The service solves the same problem again, with the pair locked. */
export async function whyNotOf(
  service: Transport,
  { sent }: Solved,
  pair: (string | number)[],
  signal: AbortSignal,
): Promise<string> {
  const call = { ...payloadOf(sent, { whyNot: [pair] }), method: 'POST', signal } as const;
  const { whyNot = [] } = await service.json<{ whyNot?: WhyNot[] }>('v1/solve', call);
  return whyNot.map(({ message }) => message).join(' ');
}

export async function workbookOf(service: Transport, solved: Solved, signal: AbortSignal): Promise<Blob> {
  const payload = payloadOf(solved.sent);
  payload.body.set('answer', new Blob([JSON.stringify(solved.answer)]));
  return new Blob([await service.bytes('playground/workbook', { ...payload, method: 'POST', signal })]);
}
