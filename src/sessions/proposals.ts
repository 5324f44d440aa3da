// The three things that can happen to an open session.
import { MatchproofError, quote } from '../model/errors.js';
import type { OfflineReceipt } from '../model/session.js';
import { resolveChange } from '../online/change.js';
import { type ChangeEvent, decodeEvents, encodeEvent, type VerticesEvent } from '../online/events.js';
import type { ArrivalText } from '../online/parse-arrival.js';
import type { Outcome, RunState } from '../online/run-state.js';
import type { PreparedChange } from '../pool/tasks/prepare-session.js';
import { forEachPaced } from './pacer.js';
import type { Proposal } from './stored-run.js';

export async function proposeArrivals(
  state: RunState,
  arrivals: readonly ArrivalText[],
): Promise<Proposal<{ outcomes: Outcome[]; decided: number }>> {
  const event = state.startEvent();
  const undo = (): void => state.undo(event);
  const outcomes: Outcome[] = [];
  try {
    await forEachPaced(arrivals, (text) => outcomes.push(state.decide(text, event)));
  } catch (error) {
    undo();
    throw error;
  }
  const result = { outcomes, decided: event.ids.length };
  return result.decided === 0
    ? { result }
    : { result, write: { text: encodeEvent(event), lastSeq: state.seq, undo } };
}

export async function proposeChange(
  state: RunState,
  change: PreparedChange,
): Promise<Proposal<OfflineReceipt>> {
  const { id, fingerprint } = change;
  const past = state.findChange(id);
  if (past?.fingerprint === fingerprint) return { result: receiptOf(past) };
  if (past) {
    throw new MatchproofError(
      'conflict',
      `Change ${quote(id)} was made at seq ${past.seq}, with other content. Give a new change a new id.`,
    );
  }
  state.checkRoom();
  const event: ChangeEvent = { type: 'offline', seq: state.seq + 1, id, fingerprint, added: 0, raised: 0 };
  if (change.lower) event.lower = true;
  let text = '';
  let firstEntry = 0;
  await forEachPaced(decodeEvents(change.vertices), (stored) => {
    const part = stored as VerticesEvent;
    resolveChange(state.market, part, firstEntry, event);
    text += encodeEvent(part);
    firstEntry += part.ids.length;
  });
  state.checkRoomForVertices(event.added);
  return { result: receiptOf(event), write: { text: encodeEvent(event) + text, lastSeq: event.seq } };
}

export function proposeClose(state: RunState): Proposal<undefined> {
  if (state.closed) return { result: undefined };
  const seq = state.seq + 1;
  return {
    result: undefined,
    write: { text: encodeEvent({ type: 'close', seq }), lastSeq: seq, closes: true },
  };
}

function receiptOf({ seq, id, added, raised, lowered, paused, resumed }: ChangeEvent): OfflineReceipt {
  return { seq, id, added, raised, lowered, paused, resumed };
}
