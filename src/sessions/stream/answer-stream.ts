import { MatchproofError } from '../../model/errors.js';
import type { StreamError } from '../../model/session.js';
import type { ArrivalText } from '../../online/parse-arrival.js';
import type { Outcome } from '../../online/run-state.js';
import type { Inbox, Message } from './inbox.js';

export interface StreamRules {
  arrive(arrivals: ArrivalText[]): Promise<Outcome[]>;
  /** Makes any failure fit for the client to read. */
  explain(error: unknown): MatchproofError;
  requestId: string;
  stallTimeoutMs: number;
  draining: AbortSignal;
}

/** Sends replies, each a JSON text, and calls back once the connection has taken them, or is gone. */
export type Send = (replies: string[], done: () => void) => void;

/**
 * Answers an inbox's messages in order, until it ends. One batch is under way at a time, so after a
 * failure nothing later has been decided. If the stream must end early, its last reply says where and
 * why, and the reason is returned.
 */
export async function answerStream(
  inbox: Inbox,
  send: Send,
  rules: StreamRules,
): Promise<MatchproofError | undefined> {
  const { draining } = rules;
  let failure: MatchproofError | undefined;
  let unanswered: number | undefined;
  let stopWaiting = (): void => {};
  const onDrain = (): void => {
    if (inbox.ended) return;
    failure = new MatchproofError(
      'unavailable',
      'The server is shutting down. Go on from this line on a new stream.',
    );
    inbox.close();
    stopWaiting();
  };
  if (draining.aborted) onDrain();
  draining.addEventListener('abort', onDrain);
  try {
    for (let messages = await inbox.take(); messages.length > 0; messages = await inbox.take()) {
      unanswered = messages[0].line;
      const replies = await answer(messages, rules);
      unanswered = undefined;
      await withinStallTime(rules.stallTimeoutMs, (done) => {
        send(replies, done);
        // A shutdown does not wait for a slow reader.
        stopWaiting = done;
        if (failure) done();
      });
    }
  } catch (error) {
    failure = rules.explain(error);
  }
  draining.removeEventListener('abort', onDrain);
  inbox.close();
  if (failure) send([errorReply(unanswered ?? inbox.nextLine, failure, rules, true)], () => {});
  return failure;
}

async function answer(messages: Message[], rules: StreamRules): Promise<string[]> {
  const outcomes = await rules.arrive(messages.map(({ bytes }) => bytes));
  return outcomes.map((outcome, position) =>
    outcome instanceof MatchproofError
      ? errorReply(messages[position].line, outcome, rules)
      : JSON.stringify(outcome),
  );
}

function errorReply(line: number, error: MatchproofError, { requestId }: StreamRules, final?: true): string {
  return JSON.stringify({ line, error: { ...error.toBody(), requestId }, final } satisfies StreamError);
}

function withinStallTime(stallTimeoutMs: number, start: (done: () => void) => void): Promise<void> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      const detail = `No decision was read for ${stallTimeoutMs} ms. Read while you send, or send fewer arrivals in one request.`;
      reject(new MatchproofError('request_timeout', detail));
    }, stallTimeoutMs);
    start(() => {
      clearTimeout(timer);
      resolve();
    });
  });
}
