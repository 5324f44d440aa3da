import { decodeEvents, encodeEvent } from '../../src/online/events.js';
import { recordRun } from '../../src/online/recorded-run.js';
import { RunState } from '../../src/online/run-state.js';
import { prepareSetup } from '../../src/pool/tasks/prepare-session.js';
import { seededRanks } from '../../src/seeds.js';

export const ROOMY = { events: 1e7, vertices: 1e6, memoryBytes: 2 ** 31 };

export const textsOf = (arrivals: unknown[]) =>
  arrivals.map((arrival) => Buffer.from(typeof arrival === 'string' ? arrival : JSON.stringify(arrival)));

export function decideAll(state: RunState, arrivals: unknown[]) {
  const event = state.startEvent();
  return { event, outcomes: textsOf(arrivals).map((text) => state.decide(text, event)) };
}

/** A session's state machine, with its stored text beside it. */
export function startRun(setup: object, seed = 'seed') {
  const { terms, vertices } = prepareSetup(setup, ROOMY.vertices).start;
  let text = encodeEvent({ type: 'session', seq: 0 }) + vertices;
  const restore = (withSeed = seed) => {
    const state = new RunState(terms, seededRanks(withSeed), ROOMY);
    for (const event of decodeEvents(text)) state.apply(event);
    return state;
  };
  const state = restore();
  return {
    state,
    restore,
    decide(arrivals: unknown[]) {
      const { outcomes, event } = decideAll(state, arrivals);
      if (event.ids.length > 0) text += encodeEvent(event);
      return outcomes;
    },
    recorded: () => recordRun(terms, decodeEvents(text)),
  };
}
