import { expect, test } from 'vitest';
import { UNCONTROLLED } from '../../src/model/control.js';
import type { SparseValues } from '../../src/model/problem.js';
import { Workspace } from '../../src/solve/core/workspace.js';
import { fractionalStart } from '../../src/solve/engines/blossom/fractional.js';
import { Forest } from '../../src/solve/engines/blossom/kernel.js';
import type { Paired } from '../../src/solve/pairing/instance.js';
import { EFFORT } from '../solve/support.js';
import { forSeeds } from '../verify/support/random.js';
import { type Edge, edgesOf, pairingOf, WHOLE_VALUES } from './support.js';

function faultOf({ mates, duals, sets }: Paired, edges: Edge[], ceilings: number[]) {
  const holders = Array.from(sets.of, (smallest) => {
    const chain: number[] = [];
    for (let set = smallest; set >= 0; set = sets.parent[set]) chain.push(set);
    return chain;
  });
  const shared = (a: number, b: number) => holders[a].filter((set) => holders[b].includes(set));
  let paired = 0;
  for (const [a, b, cost] of edges) {
    const reduced = shared(a, b).reduce((sum, set) => sum + sets.duals[set], cost - duals[a] - duals[b]);
    if (reduced < 0) return `${a} and ${b} break the duals`;
    if (mates[a] === b && (reduced > 0 || mates[b] !== a)) return `${a} and ${b} are no tight pair`;
    if (mates[a] === b) paired += 2;
  }
  if (paired !== mates.filter((mate) => mate >= 0).length) return 'a pair is no edge';
  for (const [set, dual] of sets.duals.entries()) {
    const members = [...mates.keys()].filter((member) => holders[member].includes(set));
    const outward = members.filter((member) => !members.includes(mates[member]));
    if (!(dual > 0) || outward.length !== 1) return `the set ${set} is not odd and full`;
  }
  if (duals.some((dual, member) => dual > ceilings[member])) return 'a dual is above its ceiling';
  return duals.every((dual) => Number.isInteger(2 * dual)) ? undefined : 'a dual is no multiple of a half';
}

test('the invariants hold after every event, and no member that is paired is let go but at its ceiling', () => {
  let setsSeen = 0;
  forSeeds(200 * EFFORT, (random) => {
    const [count, draw] = [random.int(6, 30), random.pick(WHOLE_VALUES)];
    const edges = edgesOf(random, count, draw);
    const values = pairingOf({ members: count, edges }).values as SparseValues;
    const penalty = Float64Array.from({ length: count }, () => 3 * draw(random));
    const ceiling = random.pick([0, Infinity]);
    const ceilings = Array.from(penalty, (amount) => amount + ceiling);
    const space = new Workspace(UNCONTROLLED);
    const size = ceiling === 0 ? 'any' : 'maximum';
    const start = random.chance(0.3) ? fractionalStart(values, penalty, size, space) : undefined;
    let before: Paired | undefined;
    // A report ends a forest, so each step is reached anew.
    for (let steps = 0, isDone = 0; !isDone; steps++) {
      const state = space.scope(() => {
        const forest = new Forest(values, penalty, space);
        forest.startGreedily(ceiling, start);
        for (let left = steps; left > 0; left--, forest.calls.takeWork())
          isDone = forest.calls.advance(count, 1);
        return forest.finish(0);
      });
      const letGo = state.mates.some(
        (mate, at) => mate < 0 && before && before.mates[at] >= 0 && state.duals[at] < ceilings[at],
      );
      expect(faultOf(state, edges, ceilings) ?? letGo).toBe(false);
      setsSeen += state.sets.duals.length;
      before = state;
    }
  });
  expect(setsSeen).toBeGreaterThan(1000);
});
