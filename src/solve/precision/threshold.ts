// Large penalties that share no unit, such as priorities. Stages take several solves for those, and read every pair.
//
// Where any two vertices may pair, the penalties alone decide who is left out: those below a threshold. So the threshold
// comes off all penalties, and what remains of them is cut down to a size that just outweighs the costs.
import { amountAt, type Instance, loadsOf, SIDES, type Solution } from '../core/instance.js';
import { withCharges } from './amounts.js';

/**
 * `known` leaves out the right vertices, but for ties. Undefined unless the solution that `solve` finds has every
 * vertex at the bound that its cut penalty asks for, which shows that it is optimal under the true ones.
 */
export function solveAroundThreshold<Found extends Solution>(
  instance: Instance,
  known: Solution,
  outweighing: number,
  solve: (instance: Instance) => Found | undefined,
): Found | undefined {
  const { rows, cols, size, keep } = instance;
  if (rows.steps || cols.steps || (keep && keep.penalty > outweighing)) return undefined;
  let thresholds = SIDES.map((name) => {
    const { count, max, penalty } = instance[name];
    const loads = loadsOf(known.pairs[name], count, known.counts);
    let highest = 0;
    for (let vertex = 0; vertex < count; vertex++)
      if (loads[vertex] < amountAt(max, vertex)) highest = Math.max(highest, amountAt(penalty, vertex));
    return highest;
  });
  // At any size a pair must save as much as before, so what one side loses the other gains. A pairing has one side.
  const lead = rows === cols ? 0 : thresholds[0] >= thresholds[1] ? thresholds[0] : -thresholds[1];
  if (size === 'any') thresholds = [lead, -lead];

  const excesses = SIDES.map((name, at) =>
    Float64Array.from(
      { length: instance[name].count },
      (_, vertex) => amountAt(instance[name].penalty, vertex) - thresholds[at],
    ),
  );
  const cut = excesses.map((list) =>
    list.map((excess) => Math.max(-outweighing, Math.min(outweighing, excess))),
  );
  const found = solve(withCharges(instance, [...cut, Float64Array.of(keep?.penalty ?? 0)]));
  const holds = SIDES.every((name, at) => {
    const { count, min, max } = instance[name];
    const loads = found && loadsOf(found.pairs[name], count, found.counts);
    return excesses[at].every(
      (excess, vertex) =>
        excess === cut[at][vertex] || loads?.[vertex] === amountAt(excess > 0 ? max : min, vertex),
    );
  });
  return holds ? found : undefined;
}
