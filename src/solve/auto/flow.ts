import type { Duals } from '../../model/answer.js';
import type { Control } from '../../model/control.js';
import { solveFlow } from '../flow/index.js';
import type { FlowDuals, FlowSide } from '../flow/types.js';
import type { Amount, Bounds } from '../instance/bounds.js';
import { capDuals } from '../instance/cap.js';
import { listPairs } from '../instance/edges.js';
import { coverIdleVertices, withoutIdlePairs } from '../instance/idle.js';
import { type Instance, linksOf, type Outcome, zeros } from '../instance/instance.js';
import { wholeMatrix } from './work-matrix.js';

function spread<List extends Int32Array | Float64Array>(amount: Amount, list: List): List {
  if (typeof amount === 'number') list.fill(amount);
  else list.set(amount);
  return list;
}

const sideOf = ({ count, min, max, penalty }: Bounds): FlowSide => ({
  count,
  minLoad: spread(min, new Int32Array(count)),
  maxLoad: spread(max, new Int32Array(count)),
  penalty: spread(penalty, new Float64Array(count)),
});

function listOf(numbers: Float64Array): number[] {
  const list = zeros(numbers.length);
  for (let at = 0; at < numbers.length; at++) list[at] = numbers[at];
  return list;
}

const plainDuals = ({ rowDuals, colDuals, sizeDual }: FlowDuals): Duals => ({
  rowDuals: listOf(rowDuals),
  colDuals: listOf(colDuals),
  sizeDual,
});

/** Any instance without locks, on the flow engine. Without a minimum, no dual is above its penalty. */
export function solveAsFlow(instance: Instance, control: Control): Outcome {
  const { size, start } = instance;
  const inPlay = withoutIdlePairs(instance);
  const { source, verbatimSign } = inPlay.costs;
  const costs = verbatimSign ? source : (source.kind === 'dense' ? wholeMatrix : listPairs)(inPlay, control);
  const found = solveFlow(
    { rows: sideOf(instance.rows), cols: sideOf(instance.cols), costs, sign: verbatimSign ?? 1, size, start },
    control,
  );
  if (found.status === 'infeasible')
    return {
      status: 'infeasible',
      ray: coverIdleVertices(instance, plainDuals(found.ray)),
      work: found.work,
    };
  const duals = plainDuals(found.duals);
  capDuals(duals, instance);
  return {
    status: 'optimal',
    pairs: linksOf(found.pairs),
    ...duals,
    sizeProof: found.sizeProof && coverIdleVertices(instance, plainDuals(found.sizeProof)),
    work: found.work,
  };
}
