import { describe, expect, it } from 'vitest';
import { type Contender, race } from '../../bench/support/race.js';

function contender(name: string, total: number, times: number[], log: string[] = []): Contender {
  let round = 0;
  return {
    name,
    run(limitMs) {
      log.push(name);
      const ms = times[round++ % times.length];
      return ms > limitMs ? { state: 'timeout', ms: limitMs } : { state: 'done', ms, total };
    },
  };
}

describe('a race', () => {
  it('interleaves the runs, and compares medians with the fastest peer', async () => {
    const log = [];
    const peers = [contender('a', 7, [30, 10, 20], log), contender('b', 7, [50], log)];
    const result = await race(contender('us', 7, [9, 2, 1], log), peers, { rounds: 3 });
    expect(log.join(' ')).toBe('us a b us a b us a b');
    expect(result).toMatchObject({ oursMs: 2, fastestMs: 20, ratio: 10 });
  });

  it('does not repeat a peer that timed out, is far behind or is missing', async () => {
    const log = [];
    const missing: Contender = { name: 'missing', run: () => ({ state: 'missing', reason: '' }) };
    const peers = [
      contender('fast', 7, [200], log),
      contender('behind', 7, [900], log),
      contender('stuck', 7, [1e9], log),
    ];
    const result = await race(contender('us', 7, [1]), [...peers, missing], { rounds: 2 });
    expect(log).toEqual(['fast', 'behind', 'stuck', 'fast']);
    expect(result.peers).toMatchObject({
      stuck: { state: 'timeout', ms: 2000 },
      missing: { state: 'missing' },
    });
  });

  it('does not count a peer with a worse total', async () => {
    const result = await race(contender('us', 7, [5]), [contender('sloppy', 7.1, [1])]);
    expect(result).toMatchObject({ ratio: null, peers: { sloppy: { state: 'inexact' } } });
  });

  it('fails when a peer finds a better total', async () => {
    const ours = contender('us', 7, [5]);
    await expect(race(ours, [contender('peer', 6, [9])])).rejects.toThrow('peer found a total of 6');
    await expect(race(ours, [contender('peer', 8, [9])], { objective: 'max' })).rejects.toThrow('of 8');
  });
});
