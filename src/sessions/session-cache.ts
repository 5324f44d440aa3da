import { MatchproofError } from '../model/errors.js';
import type { Hold } from './hold.js';
import { LiveSession, type LiveSessionOptions } from './live-session.js';
import type { SessionKey } from './record.js';

interface Entry {
  session: LiveSession;
  users: number;
  usedAt: number;
  /** The session's size at its last use, or at the last step of its restoring. */
  bytes: number;
}

export interface CacheOptions extends LiveSessionOptions {
  idleMs: number;
  /** This is called with the cache's whole size. */
  hold: Hold;
}

/** The sessions in memory. Those that are idle, or least recently used when memory is short, leave it. */
export class SessionCache {
  bytes = 0;
  /** The least recently used entry comes first. */
  private readonly entries = new Map<string, Entry>();
  private readonly options: CacheOptions;

  constructor(options: CacheOptions) {
    this.options = options;
  }

  get size(): number {
    return this.entries.size;
  }

  async use<Result>(key: SessionKey, work: (session: LiveSession) => Promise<Result>): Promise<Result> {
    const name = nameOf(key);
    this.holdMemory(name);
    const entry: Entry = this.entries.get(name) ?? {
      session: new LiveSession(key, this.options, (textBytes) => this.grow(name, entry, textBytes)),
      users: 0,
      usedAt: 0,
      bytes: 0,
    };
    this.entries.set(name, entry);
    entry.users++;
    try {
      return await work(entry.session);
    } catch (error) {
      if (error instanceof MatchproofError && error.code === 'not_found') this.forget(key);
      throw error;
    } finally {
      entry.users--;
      if (this.entries.get(name) === entry) this.markUsed(name, entry);
      this.holdIfRoom();
    }
  }

  forget(key: SessionKey): void {
    this.remove(nameOf(key));
    this.holdIfRoom();
  }

  evictIdle(): void {
    const idleSince = performance.now() - this.options.idleMs;
    for (const [name, { users, usedAt }] of this.entries) {
      if (users === 0 && usedAt <= idleSince) this.remove(name);
    }
    this.holdIfRoom();
  }

  /** Leaves only the sessions that are in use. The others are restored when they are next needed. */
  evictUnused(): void {
    this.shrinkTo(0);
    this.holdIfRoom();
  }

  private holdIfRoom(): void {
    try {
      this.options.hold(this.bytes);
    } catch {
      // The next use makes room, or is refused.
    }
  }

  private grow(name: string, entry: Entry, textBytes: number): void {
    if (this.entries.get(name) !== entry) return;
    const bytes = entry.session.bytes + textBytes;
    this.bytes += bytes - entry.bytes;
    entry.bytes = bytes;
    this.shrinkTo(this.options.limits.memoryBytes, name);
    this.holdMemory(name);
  }

  /** Growth by decisions is refused only at the next use, since one that is stored is final. */
  private holdMemory(wanted: string): void {
    try {
      this.options.hold(this.bytes);
    } catch {
      this.shrinkTo(0, wanted);
      this.holdOrRefuse();
    }
  }

  private holdOrRefuse(): void {
    try {
      this.options.hold(this.bytes);
    } catch (error) {
      if (!(error instanceof MatchproofError) || error.code !== 'too_large') throw error;
      throw this.entries.size > 1
        ? new MatchproofError(
            'overloaded',
            'Other sessions hold the memory that this one needs. Try again shortly.',
          )
        : new MatchproofError(
            'too_large',
            'The session needs more memory than this server has for requests. Raise MATCHPROOF_MEMORY_MB.',
          );
    }
  }

  private shrinkTo(bytes: number, spared?: string): void {
    for (const [name, { users }] of this.entries) {
      if (this.bytes <= bytes) return;
      if (users === 0 && name !== spared) this.remove(name);
    }
  }

  private markUsed(name: string, entry: Entry): void {
    this.remove(name);
    entry.usedAt = performance.now();
    entry.bytes = entry.session.bytes;
    this.entries.set(name, entry);
    this.bytes += entry.bytes;
    this.shrinkTo(this.options.limits.memoryBytes, name);
  }

  private remove(name: string): void {
    this.bytes -= this.entries.get(name)?.bytes ?? 0;
    this.entries.delete(name);
  }
}

function nameOf({ owner, id }: SessionKey): string {
  return JSON.stringify([owner, id]);
}
