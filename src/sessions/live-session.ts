import type { ArrivalText } from '../online/parse-arrival.js';
import type { Outcome, RunLimits } from '../online/run-state.js';
import type { SessionStore } from '../store/session-store.js';
import { proposeArrivals } from './proposals.js';
import { fetchRecord, type SessionKey } from './record.js';
import { type OnRestoring, StoredRun } from './stored-run.js';

/** A group commit takes no further batch once it is this large. */
export const LARGEST_GROUP = { arrivals: 2048, bytes: 512 * 1024 };

/** What even an empty session costs. */
const BASE_BYTES = 8192;

export interface LiveSessionOptions {
  store: SessionStore;
  limits: RunLimits;
  /** Hears how many arrivals were decided and stored. */
  onDecided(count: number): void;
}

/** Batches that wait to be decided, and stored, together. */
interface Group {
  arrivals: ArrivalText[];
  bytes: number;
  outcomes: Promise<Outcome[]>;
}

/** A session in memory. It gives its callers one order, and stores the arrivals that wait together in one commit. */
export class LiveSession {
  private readonly key: SessionKey;
  private readonly options: LiveSessionOptions;
  private readonly onRestoring: OnRestoring;
  private run: StoredRun | undefined;
  private lastTurn: Promise<unknown> = Promise.resolve();
  /** The group at the end of the queue, while its turn has not come. */
  private openGroup: Group | undefined;

  constructor(key: SessionKey, options: LiveSessionOptions, onRestoring: OnRestoring) {
    this.key = key;
    this.options = options;
    this.onRestoring = onRestoring;
  }

  get bytes(): number {
    return BASE_BYTES + (this.run?.state.bytes ?? 0);
  }

  /** Runs `work` after all that was asked before, with the session to itself. */
  inTurn<Result>(work: (run: StoredRun) => Promise<Result>): Promise<Result> {
    this.openGroup = undefined;
    const turn = this.lastTurn.then(async () => {
      const { store, limits } = this.options;
      this.run ??= new StoredRun(store, await fetchRecord(store, this.key), limits, this.onRestoring);
      return work(this.run);
    });
    this.lastTurn = turn.then(ignore, ignore);
    return turn;
  }

  /** Gives one outcome for each arrival, once all new decisions are stored. If it rejects, none was sent. */
  async arrive(arrivals: ArrivalText[]): Promise<Outcome[]> {
    const group = this.openGroup ?? this.startGroup();
    const start = group.arrivals.length;
    group.arrivals.push(...arrivals);
    for (const text of arrivals) group.bytes += text?.length ?? 0;
    if (group.arrivals.length >= LARGEST_GROUP.arrivals || group.bytes >= LARGEST_GROUP.bytes)
      this.closeGroup(group);
    return (await group.outcomes).slice(start, start + arrivals.length);
  }

  private startGroup(): Group {
    const decide = async (run: StoredRun): Promise<Outcome[]> => {
      this.closeGroup(group);
      const { outcomes, decided } = await run.commit((state) => proposeArrivals(state, group.arrivals));
      this.options.onDecided(decided);
      return outcomes;
    };
    // A turn that fails to load the session never reaches `decide`.
    const group: Group = {
      arrivals: [],
      bytes: 0,
      outcomes: this.inTurn(decide).finally(() => this.closeGroup(group)),
    };
    this.openGroup = group;
    return group;
  }

  private closeGroup(group: Group): void {
    if (this.openGroup === group) this.openGroup = undefined;
  }
}

function ignore(): void {}
