import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import type { Instance, Outcome } from '../instance/instance.js';
import { OutOfRange } from '../report/out-of-range.js';
import { Circulation } from './circulation.js';
import { floatDuals } from './float-duals.js';
import { Network } from './network.js';

/** Goes from `from` pairs towards `to`, and gives the ray if it stops short. */
function resize(flow: Circulation, from: number, to: number): Duals | undefined {
  const change = to > from ? 1 : -1;
  for (let size = from; size !== to; size += change) {
    const ray = flow.resize(change);
    if (ray) return ray;
  }
  return undefined;
}

/** The plain solver: any instance, in exact arithmetic, by one method. */
export function solveExactly(instance: Instance, control: Control): Outcome {
  const { size } = instance;
  const network = new Network(instance, control);
  const flow = new Circulation(network);
  const infeasible = (ray: Duals): Outcome => ({
    status: 'infeasible',
    ray,
    work: { exactPaths: flow.augmentations },
  });

  const unbalanced = flow.balance();
  if (unbalanced) return infeasible(unbalanced);
  const stop =
    size === 'any'
      ? undefined
      : resize(flow, network.chosenPairs().length, size === 'maximum' ? Infinity : size);
  if (stop && size !== 'maximum') return infeasible(stop);

  const duals = floatDuals(network, flow.sizeDual);
  if (!duals) throw new OutOfRange(Number.isFinite(network.total()) ? 'proof' : 'total', instance);
  const work = { exactPaths: flow.augmentations };
  return { status: 'optimal', pairs: network.chosenPairs(), ...duals, sizeProof: stop, work };
}
