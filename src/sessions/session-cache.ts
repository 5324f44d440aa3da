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
  }

  private markUsed(name: string, entry: Entry): void {
    this.remove(name);
    entry.usedAt = performance.now();
    entry.bytes = entry.session.bytes;
    this.entries.set(name, entry);
    this.bytes += entry.bytes;
    for (const [otherName, other] of this.entries) {
      if (this.bytes <= this.options.limits.memoryBytes || other === entry) return;
      if (other.users === 0) this.remove(otherName);
    }
  }

  private remove(name: string): void {
    this.bytes -= this.entries.get(name)?.bytes ?? 0;
    this.entries.delete(name);
  }
}

function nameOf({ owner, id }: SessionKey): string {
  return JSON.stringify([owner, id]);
}
