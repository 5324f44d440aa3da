import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { exactSum, toMillionths } from '../../src/online/money.js';
import { seededRanks } from '../../src/seeds.js';
import { randomInstance, range, withSlots } from '../support/online-instances.js';
import { decideAll, startRun } from './support.js';

const picks = (setup: object, arrivals: object[], seed?: string) =>
  startRun(setup, seed)
    .decide(arrivals.map((arrival, index) => ({ id: `q${index}`, ...arrival })))
    .map(({ match, gain }) => `${match} ${gain}`);

const demoRank = seededRanks('demo');

const times = (count: number, arrival: object) => range(count).map(() => arrival);

describe('the policies', () => {
  it('take Y from the first 53 bits of SHA-256', () => {
    // From Python: (int.from_bytes(hashlib.sha256(text.encode()).digest()[:8], 'big') >> 11) / 2**53
    expect(['a', 'b', 'é'].map((id) => demoRank(id))).toEqual([
      0.5872790869057026, 0.6488288398753684, 0.6904839321435426,
    ]);
  });

  it('ranking picks the smallest Y that has room', () => {
    const ids = ['a', 'b', 'c', 'd'];
    const byRank = ids.toSorted((left, right) => demoRank(left) - demoRank(right));
    const setup = { algorithm: 'ranking', offline: ids.map((id) => ({ id })) };
    expect(picks(setup, times(5, { candidates: ids }), 'demo')).toEqual([
      ...byRank.map((id) => `${id} 1`),
      'null 0',
    ]);
  });

  it('vertex-weighted trades weight against Y', () => {
    const factor = (id: string) => 1 - Math.exp(demoRank(id) - 1);
    const pickAt = (share: number) => {
      const weight = Number(((share * factor('a')) / factor('b')).toFixed(6));
      const offline = [{ id: 'a' }, { id: 'b', weight }];
      return picks({ algorithm: 'vertex-weighted', offline }, [{ candidates: ['a', 'b'] }], 'demo')[0][0];
    };
    expect([pickAt(0.999), pickAt(1.001)]).toEqual(['a', 'b']);
  });

  it('balance picks the smallest used fraction, and the first listed in a tie', () => {
    const offline = [
      { id: 'a', capacity: 2 },
      { id: 'b', capacity: 4 },
    ];
    const matches = picks({ algorithm: 'balance', offline }, times(6, { candidates: ['b', 'a'] }));
    expect(matches.map(([id]) => id).join('')).toBe('abbabb');
  });

  it('adwords turns to a lower bid as a budget is spent, where greedy does not', () => {
    const offline = [
      { id: 'a', budget: 4 },
      { id: 'b', budget: 100 },
    ];
    const arrivals = times(3, { bids: { a: 1, b: 0.8 } });
    expect(picks({ algorithm: 'adwords', offline }, arrivals)).toEqual(['a 1', 'a 1', 'b 0.8']);
    expect(picks({ algorithm: 'greedy', offline }, arrivals)).toEqual(['a 1', 'a 1', 'a 1']);
  });

  it('charge what is left under clip, and pass over under skip', () => {
    const setup = { algorithm: 'adwords', offline: [{ id: 'a', budget: 1 }] };
    const arrivals = [0.7, 0.7, 0.3].map((a) => ({ bids: { a } }));
    expect(picks(setup, arrivals)).toEqual(['a 0.7', 'a 0.3', 'null 0']);
    expect(picks({ ...setup, overBudget: 'skip' }, arrivals)).toEqual(['a 0.7', 'null 0', 'a 0.3']);
  });

  it('count a bid above the whole budget as the budget', () => {
    const offline = [
      { id: 'a', budget: 1 },
      { id: 'b', budget: 9 },
    ];
    expect(picks({ algorithm: 'adwords', offline }, [{ bids: { a: 100, b: 2 } }])).toEqual(['b 2']);
  });

  it('never pick a vertex that would gain nothing', () => {
    const offline = [
      { id: 'a', weight: 0 },
      { id: 'b', capacity: 0 },
    ];
    expect(picks({ algorithm: 'vertex-weighted', offline }, [{ candidates: ['a', 'b'] }])).toEqual([
      'null 0',
    ]);
    expect(picks({ algorithm: 'adwords', offline: [{ id: 'a', budget: 1 }] }, [{ bids: { a: -0 } }])).toEqual(
      ['null 0'],
    );
  });
});

describe('slots', () => {
  it.each(['ranking', 'vertex-weighted', 'balance', 'adwords', 'greedy'])(
    'under %s are filled as by asking again without the vertices that won',
    (algorithm) => {
      const { setup, arrivals } = randomInstance(algorithm, 8, 120);
      const [atOnce, oneByOne] = [startRun(setup), startRun(setup)];
      let filled = 0;
      for (const { id, candidates, bids, slots = 4 } of withSlots(arrivals)) {
        const expected = [];
        for (const slot of range(slots)) {
          const isLeft = (name: string) => expected.every((match) => match.id !== name);
          const rest = bids
            ? { bids: Object.fromEntries(Object.entries(bids).filter(([name]) => isLeft(name))) }
            : { candidates: candidates.filter(isLeft) };
          const [{ match, gain }] = oneByOne.decide([{ id: `${id}.${slot}`, ...rest }]);
          if (match) expected.push({ id: match, gain });
        }
        const [decision] = atOnce.decide([{ id, candidates, bids, slots }]);
        expect(decision).toMatchObject({ matches: expected, match: expected[0]?.id ?? null });
        expect(decision.gain).toBeCloseTo(
          expected.reduce((sum, { gain }) => sum + gain, 0),
          9,
        );
        if (expected.length > 1) filled++;
      }
      expect(filled).toBeGreaterThan(5);
    },
  );

  it('are part of what a retry must repeat', () => {
    const run = startRun({ algorithm: 'greedy', offline: [{ id: 'a' }, { id: 'b' }] });
    const outcomes = run.decide(
      [undefined, 1, 2].map((slots) => ({ id: 'q', candidates: ['a', 'b'], slots })),
    );
    const first = { seq: 1, id: 'q', match: 'a', gain: 1 };
    expect(outcomes).toEqual([
      first,
      { ...first, matches: [{ id: 'a', gain: 1 }] },
      expect.objectContaining({ code: 'conflict' }),
    ]);
  });
});

describe('money', () => {
  it('spends a budget to the last millionth, where floats would stop short', () => {
    const setup = { algorithm: 'greedy', overBudget: 'skip', offline: [{ id: 'a', budget: 0.3 }] };
    expect(picks(setup, times(4, { bids: { a: 0.1 } }))).toEqual(['a 0.1', 'a 0.1', 'a 0.1', 'null 0']);
  });

  it('reads every amount of six decimals exactly', () => {
    fc.assert(
      fc.property(fc.integer({ min: 0, max: 1e15 }), (millionths) => {
        const text = String(millionths)
          .padStart(7, '0')
          .replace(/\d{6}$/, '.$&');
        expect(toMillionths(JSON.parse(text))).toBe(millionths);
      }),
      { numRuns: 2000 },
    );
  });

  it('sums exactly past 2^53', () => {
    expect(exactSum(range(1000).map(() => 1e15 - 1))).toBe(1000n * (10n ** 15n - 1n));
  });
});

describe('the state of a run', () => {
  const totalsOf = ({ seq, arrivals, matched, total, market }) => ({
    seq,
    arrivals,
    matched,
    total,
    used: [...market.used],
  });

  it('is after an undo as if the arrivals had never come', () => {
    const { setup, arrivals: plain } = randomInstance('adwords', 10, 300);
    const arrivals = withSlots(plain);
    const expected = startRun(setup).decide(arrivals);
    fc.assert(
      fc.property(fc.nat(300), fc.shuffledSubarray(arrivals), (kept, lost) => {
        const run = startRun(setup);
        run.decide(arrivals.slice(0, kept));
        const before = totalsOf(run.state);
        run.state.undo(decideAll(run.state, lost).event);
        expect(totalsOf(run.state)).toEqual(before);
        expect(run.decide(arrivals)).toEqual(expected);
      }),
      { numRuns: 30 },
    );
  });

  it('is restored from its decisions, not by deciding again', () => {
    const { setup, arrivals: plain } = randomInstance('ranking', 40, 200);
    const arrivals = withSlots(plain);
    const run = startRun(setup);
    const decisions = run.decide(arrivals);
    expect(startRun(setup, 'another seed').decide(arrivals)).not.toEqual(decisions);
    const restored = run.restore('another seed');
    expect(totalsOf(restored)).toEqual(totalsOf(run.state));
    expect(decideAll(restored, arrivals).outcomes).toEqual(decisions);
  });

  it('tells ids apart among so many that some of their 32-bit hashes are equal', () => {
    const { state, decide } = startRun({ algorithm: 'ranking', offline: [] });
    decide(range(300_000).map((index) => ({ id: `query ${index}`, candidates: [] })));
    expect(state.arrivals).toBe(300_000);
  });

  it.each([
    [{ b: 2, a: 1 }, true],
    [{ a: 2, b: 1 }, false],
    [{ a: 1, b: 2.000001 }, false],
    [{ a: 1, b: 2 + 2 ** 32 / 1e6 }, false],
    [{ a: 1, b: 2, c: 0 }, false],
    [{ a: 1 }, false],
  ])('takes %j for a repeat of {a: 1, b: 2}: %s', (bids, isRepeat) => {
    const run = startRun({ algorithm: 'adwords', offline: [...'abc'].map((id) => ({ id, budget: 9 })) });
    const [first, second] = run.decide([
      { id: 'x', bids: { a: 1, b: 2 } },
      { id: 'x', bids },
    ]);
    expect(second).toMatchObject(isRepeat ? first : { code: 'conflict' });
  });
});
