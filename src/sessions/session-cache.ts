import { MatchproofError } from '../model/errors.js';
import { LiveSession, type LiveSessionOptions } from './live-session.js';
import type { SessionKey } from './record.js';

interface Entry {
  session: LiveSession;
  users: number;
  usedAt: number;
  /** As of its last use. */
  bytes: number;
}

export interface CacheOptions extends LiveSessionOptions {
  idleMs: number;
  /** Charges the cache's whole size to the server's memory. It throws if that has no room. */
  hold(bytes: number): void;
}

/** The sessions in memory. Those that are idle, or least recently used when memory is short, leave it. */
export class SessionCache {
  bytes = 0;
  /** From the least recently used. */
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
    const entry = this.entries.get(name) ?? {
      session: new LiveSession(key, this.options),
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
    }
  }

  forget(key: SessionKey): void {
    this.remove(nameOf(key));
  }

  evictIdle(): void {
    const idleSince = performance.now() - this.options.idleMs;
    for (const [name, { users, usedAt }] of this.entries) {
      if (users === 0 && usedAt <= idleSince) this.remove(name);
    }
    try {
      this.holdMemory();
    } catch {
      // What is left is in use, and its next request is refused if there is still no room.
    }
  }

  /** Growth is charged before the next use, since a decision that is stored can no longer be refused. */
  private holdMemory(wanted?: string): void {
    try {
      this.options.hold(this.bytes);
    } catch {
      this.shrinkTo(0, wanted);
      this.options.hold(this.bytes);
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
